"""ADA901: code that reaches a query could not be analysed fully."""

from collections.abc import Iterator

from flake8_adaptivity.facts.places import origin_of
from flake8_adaptivity.facts.uses import Facts, FileFacts
from flake8_adaptivity.language.nodes import Gap, While
from flake8_adaptivity.leaks.unfolding import MOST_CALLS
from flake8_adaptivity.results import Finding, Location

# By whether something could not be read at all.
_REMEDIES = {True: "mend that", False: "pass values between queries in plain variables"}


def refusal(place: Location, reason: str, function: str) -> Finding:
    return _left_out(place, f"was not analysed, because {reason}", function)


def unsearched(place: Location, function: str) -> Finding:
    reason = f"it makes more than {MOST_CALLS:,} calls of large functions"
    return _left_out(place, f"was not searched for leaks, because {reason}", function)


def _left_out(place: Location, how: str, function: str) -> Finding:
    what = "this file's top level" if function == "<module>" else f"{function}()"
    problem = f"{what} {how}"
    return Finding("ADA901", place, problem, "simplify or split it, or check it by hand", function)


def check(file: FileFacts) -> Iterator[Finding]:
    said: set[tuple[object, ...]] = set()
    for facts in file.functions:
        for gap in facts.program.commands:
            if not isinstance(gap, Gap):
                continue
            subject = origin_of(gap).span[:2], gap.reason
            if subject not in said and _matters(gap, facts):
                said.add(subject)
                yield Finding(
                    "ADA901",
                    file.places.nearest(origin_of(gap)),
                    f"the bound may be too low, because {gap.reason}",
                    f"{_REMEDIES[gap.scope == 'always']}, or check this code by hand",
                    facts.entry.name,
                )


def _matters(gap: Gap, facts: Facts) -> bool:
    uses = [use for use in facts.uses if use.holdout.role != "validation"]
    if gap.scope in ("always", "anywhere"):
        return gap.scope == "always" or bool(uses)
    flow = facts.measurer.flow
    loops = {g for g in flow.guards_of(gap.label) if isinstance(flow.command(g), While)}
    for use in uses:
        labels = [query.label for query in use.traced.sites]
        repeated = any(loops & flow.guards_of(label) for label in labels)
        between = repeated or min(labels) < gap.label < max(labels)
        if between and (gap.scope == "between" or flow.data_ancestors([gap.label]) & set(labels)):
            return True
    return False
