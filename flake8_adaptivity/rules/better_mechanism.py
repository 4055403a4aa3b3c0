"""ADA302: another mechanism guarantees at most half the error of the chosen one."""

from collections.abc import Iterator

from flake8_adaptivity.advice import advise, format_width, is_vacuous, suggestion, width_of
from flake8_adaptivity.bounds.printing import show
from flake8_adaptivity.facts.uses import FileFacts
from flake8_adaptivity.plurals import counted
from flake8_adaptivity.results import Finding
from flake8_adaptivity.rules import mechanism_budget


def check(file: FileFacts) -> Iterator[Finding]:
    for use in (use for facts in file.roots for use in facts.uses):
        mechanism, rows = use.holdout.mechanism, use.rows
        if mechanism is None or not rows or not mechanism_budget.has_protection(use):
            continue
        if mechanism.has_rivals or not use.holdout.bounded_mean:
            continue
        measure = use.measure
        queries, rounds = (use.facts.value_of(each) for each in (measure.queries, measure.rounds))
        stated = {name: value for name, value in mechanism.arguments.items() if value is not None}
        # A budget that is worked out from the inputs is taken to be just large enough.
        stated = {
            n: v
            for n, v in (("queries", queries), ("rounds", rounds))
            if v and n in mechanism.arguments
        } | stated
        if not queries or not rounds or len(stated) < len(mechanism.arguments):
            continue
        chosen = width_of(mechanism.name, rows, stated)
        advice = advise(rows, queries, min(rounds, queries))
        best = advice.widths[advice.recommended]
        if (
            chosen is None
            or is_vacuous(best)
            or best > chosen / 2
            or mechanism_budget.overspent(file, use)
        ):
            continue
        promise = "nothing" if is_vacuous(chosen) else f"answers within {format_width(chosen)}"
        yield Finding(
            "ADA302",
            file.places.nearest(mechanism.origin),
            f"{mechanism.name} guarantees {promise} for {queries} queries in "
            f"{counted(rounds, 'round')}, and another choice at least halves the error",
            suggestion(rows, queries, rounds, show(measure.queries)),
            use.facts.entry.name,
            use.title,
            show(measure.rounds),
        )
