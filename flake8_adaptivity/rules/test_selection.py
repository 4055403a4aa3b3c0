"""ADA202: the best of several test results is kept, saved or reported."""

from collections.abc import Hashable, Iterator

from flake8_adaptivity.analysis.dependence.selection import Selection
from flake8_adaptivity.bounds.order import at_most
from flake8_adaptivity.bounds.polynomial import ONE
from flake8_adaptivity.bounds.printing import show
from flake8_adaptivity.facts import causes, handovers, steering, witness, wording
from flake8_adaptivity.facts.places import calls_to, origin_of
from flake8_adaptivity.facts.uses import FileFacts, Use
from flake8_adaptivity.language.nodes import Const, Expr, Op, Origin, Query, While, expression_of
from flake8_adaptivity.results import Finding
from flake8_adaptivity.rules.test_feedback import is_adaptive

_NEARBY_LINES = 2


def selections(use: Use) -> list[Selection]:
    """The first selection among each group of results that are not already fed back."""
    if not use.selections or at_most(use.measure.queries, ONE):
        return []
    links = use.feedback if is_adaptive(use) else []
    targets = {link.target.label for link in links}
    chained = use.facts.measurer.flow.ancestors(targets) | targets
    taken = {query for query in use.traced.sites if query.label in chained}
    found = []
    for selection in use.selections:
        if _is_half_of_a_range(selection, use.selections):
            continue
        if taken.isdisjoint(selection.queries):
            found.append(selection)
        taken.update(selection.queries)
    return found


def _directions(expr: Expr) -> set[int]:
    if not isinstance(expr, Op):
        return set()
    first = expr.operands[0] if expr.operands else None
    own = {first.value} if expr.operator == "select" and isinstance(first, Const) else set()
    return own.union(*map(_directions, expr.operands))


def _is_half_of_a_range(selection: Selection, others: list[Selection]) -> bool:
    """The least and the greatest of the same results, side by side, show their spread."""
    path, line = origin_of(selection.command).span[:2]
    near = [
        other.command
        for other in others
        if other.queries == selection.queries
        and origin_of(other.command).span.path == path
        and abs(origin_of(other.command).span.line - line) <= _NEARBY_LINES
    ]
    return {-1, 1} <= {way for command in near for way in _directions(expression_of(command))}


def check(file: FileFacts) -> Iterator[Finding]:
    yield from _findings(file, file.unmarked("test"), "ADA202", "")


def findings(file: FileFacts, use: Use, code: str, remedy: str = "") -> Iterator[Finding]:
    return _findings(file, [use], code, remedy)


def _one_per_cause(file: FileFacts, uses: list[Use]) -> list[tuple[Use, Selection]]:
    """Another file's helper that both scores and picks is reported at its most nested call."""
    causes: dict[Hashable, list[tuple[Use, Selection]]] = {}
    for use in uses:
        for selection in selections(use):
            asking = witness.call_that_asks(selection, selection.queries[-1]).span
            is_shared = not file.places.is_here(asking) and not origin_of(selection.command).says
            key = (asking, origin_of(selection.command).span) if is_shared else (use, selection)
            causes.setdefault(key, []).append((use, selection))
    return [max(calls, key=lambda call: _nesting(*call)) for calls in causes.values()]


def _nesting(use: Use, selection: Selection) -> int:
    flow = use.facts.measurer.flow
    return sum(
        isinstance(flow.command(at), While) for at in flow.guards_of(selection.command.label)
    )


def _findings(file: FileFacts, uses: list[Use], code: str, remedy: str) -> Iterator[Finding]:
    for use, selection in _one_per_cause(file, uses):
        origin, holdout, measure = origin_of(selection.command), use.holdout, use.measure
        if file.is_reported_elsewhere(code, origin.span):
            continue
        how = f": {origin.says}" if origin.says else ""
        results = f"{holdout.role} results on {wording.named(use)}"
        count = wording.amount(measure.queries, "queries", use.facts, measure)
        count += wording.consequence(use, selection.queries)
        query = selection.queries[0]
        asking = witness.call_that_asks(selection, query)
        handed = handovers.to(query, asking, use, origin, file.places)
        change = handed[0].change if handed else _plain_change(query, asking, use)
        yield Finding(
            code,
            file.places.nearest(origin),
            f"the best of several {results} is kept{how}: {count}",
            remedy or f"{change}, and report the test result of that one choice",
            use.facts.entry.name,
            use.title,
            show(measure.rounds),
            witness.selection_chain(use, selection, file.places, handed),
            show(measure.queries),
            causes.of_selection(selection, use, file.places),
            steering=steering.of(selection, use, file.places),
        )


def _plain_change(query: Query, asking: Origin, use: Use) -> str:
    called = [
        each.frame.function for each in calls_to(origin_of(query)) if each.frame.caller is asking
    ]
    scorer = called[0].rpartition(".")[2] if called and not handovers.lends(asking, use) else ""
    return "pick by a validation set" + (
        f" in the call of {scorer}()" if scorer.isidentifier() else ""
    )
