"""ADA101, ADA102 and ADA103: marked queries that depend on earlier answers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from flake8_adaptivity.advice import suggestion
from flake8_adaptivity.analysis.dependence.aggregates import Interior
from flake8_adaptivity.analysis.dependence.links import chains_apart
from flake8_adaptivity.analysis.measuring import Measure
from flake8_adaptivity.bounds.order import at_most
from flake8_adaptivity.bounds.polynomial import bound
from flake8_adaptivity.bounds.printing import show
from flake8_adaptivity.facts import callees, witness, wording
from flake8_adaptivity.facts.places import calls_to
from flake8_adaptivity.facts.uses import FileFacts, Use
from flake8_adaptivity.language.nodes import Span
from flake8_adaptivity.results import Finding
from flake8_adaptivity.rules import mechanism_budget
from flake8_adaptivity.rules.test_feedback import is_adaptive
from flake8_adaptivity.rules.test_selection import selections

_CODES = ("ADA101", "ADA102", "ADA103")
_MOST_CHAINS_APART = 12


def check(file: FileFacts, budgeted: set[Span]) -> Iterator[Finding]:
    """A chain is reported by the innermost function that holds it, and not by its callers."""
    uses = [u for facts in file.functions for u in facts.uses if u.holdout.role == "marked"]
    excused = budgeted | _only_run_under_cover(file, budgeted)
    own: dict[Span, list[Finding]] = defaultdict(list)
    inherited = []
    for use in uses:
        if (
            use.facts.entry.span in excused
            or not use.traced.links
            or mechanism_budget.has_protection(use)
            or _repeats_a_test_set(use)
        ):
            continue
        for measure in _chains(use):
            for holder, found in callees.by_function(measure.links, excused).items():
                if holder == use.facts.entry.span:
                    own[use.facts.entry.span].append(_finding(file, use, measure, found))
                else:
                    inherited.append((holder, use, measure, found))
    yield from (finding for findings in own.values() for finding in findings)
    adaptive = {use.facts.entry.span for use in uses if use.traced.links}
    unreported = callees.unreported(excused, set(own))
    for holder, use, measure, found in inherited:
        inner = (
            unreported(holder) if isinstance(holder, Interior) else {holder: (found, measure.walk)}
        )
        for definition, (held, walk) in inner.items():
            judged = definition in own or (definition in adaptive and use.facts.first_shared_call)
            spans = [call.span for _, call in held]
            if not judged and not any(
                file.is_reported_elsewhere(c, s) for c in _CODES for s in spans
            ):
                yield _finding(file, use, replace(measure, walk=walk), held)
    roots = set(file.roots)
    stated = {finding.rounds for findings in own.values() for finding in findings}
    for _, use, measure, _ in inherited:
        # Links do not tell the calls of a shared procedure apart, so the whole is reported once.
        shared = use.facts.first_shared_call if use.facts in roots else None
        if shared and use.facts.entry.span not in own and show(measure.rounds) not in stated:
            stated.add(show(measure.rounds))
            yield _finding(file, use, measure, [(measure.links[0], calls_to(shared)[0])])


def _repeats_a_test_set(use: Use) -> bool:
    """Whether its chains only record the scores of a test set whose reuse other rules report."""
    ends = {query for link in use.traced.links for query in (link.source, link.target)}
    if not ends <= use.holdout.records:
        return False
    flow = use.facts.measurer.flow
    return any(
        {query.label for query in ends} <= flow.descendants({q.label for q in other.traced.sites})
        for other in use.facts.uses
        if other.holdout.role == "test" and (is_adaptive(other) or selections(other))
    )


def _only_run_under_cover(file: FileFacts, budgeted: set[Span]) -> set[Span]:
    """The functions whose every caller here has a budget, or a mechanism that covers it."""
    covered: set[Span] = set()
    exposed: set[Span] = set()
    seen: set[tuple[Interior, bool]] = set()
    for facts in file.roots:
        for use in facts.uses:
            protected = mechanism_budget.has_protection(use)
            for function, under in callees.callers_of(use.traced.sites, protected, budgeted, seen):
                if function != facts.entry.span:
                    (covered if under else exposed).add(function)
    return covered - exposed


def _chains(use: Use) -> list[Measure]:
    """Chains that share no query are causes of their own, each with its own bound."""
    limit = bound(use.facts.settings.max_rounds)
    if at_most(use.measure.rounds, limit):
        return []
    apart = chains_apart(use.traced.links)
    measurer, labels = use.facts.measurer, [{query.label for query in group} for group in apart]
    if not 1 < len(apart) <= _MOST_CHAINS_APART:
        return [use.measure]
    # The links are a spanning forest, so groups that they leave apart may still touch.
    reached = [measurer.flow.descendants(group) for group in labels]
    if any(
        a is not b and reach & b for a, reach in zip(labels, reached, strict=True) for b in labels
    ):
        return [use.measure]
    measures = [use.facts.bound(measurer.trace(use.holdout, group)) for group in apart]
    return [measure for measure in measures if not at_most(measure.rounds, limit)]


def _shortcoming(file: FileFacts, use: Use) -> str | None:
    """What is wrong with the holdout's mechanism or, in a helper, with those of all its callers."""
    own = mechanism_budget.shortcoming(use)
    if own or use.facts in file.roots or not file.has_mechanisms:
        return own
    helper = use.facts.entry.span
    theirs = [
        mechanism_budget.shortcoming(other)
        for facts in file.roots
        for other in facts.uses
        if (helper, False) in callees.callers_of(other.traced.sites, False, set(), set())
        and not mechanism_budget.has_protection(other)
    ]
    return theirs[0] if theirs and all(theirs) else None


def _finding(file: FileFacts, use: Use, measure: Measure, found: callees.Held) -> Finding:
    facts, rounds = use.facts, measure.rounds
    found.sort(key=lambda pair: (pair[0].target.label not in measure.walk, not pair[0].loops))
    link, call = found[0]
    code = _CODES[2 if wording.is_unbounded(rounds) else rounds.number is None]
    on = f" on '{use.holdout.name}'" if use.holdout.name else ""
    how = "whether this query" if witness.deciding_test(link) else "what this query"
    does = "is asked" if witness.deciding_test(link) else "asks"
    source = "its own earlier answers" if link.source is link.target else "an earlier answer"
    count = wording.amount(rounds, "rounds", facts, measure)
    whole = use.measure
    advice = suggestion(
        use.rows,
        facts.value_of(whole.queries),
        facts.value_of(whole.rounds),
        show(whole.queries),
    )
    mend = _shortcoming(file, use)
    if not use.holdout.bounded_mean:
        limit = "cap the loop" if code == "ADA103" else "declare a budget of rounds"
        remedy = f"{limit}, or choose on other rows: no mechanism protects this score"
    elif code == "ADA103":
        remedy = f"cap the loop, or {mend or 'ask through a mechanism with a budget of queries'}"
    elif mend and mend != mechanism_budget.REPLACE_PLAIN:
        remedy = f"declare a budget of rounds, or {mend}"
    else:
        remedy = f"declare a budget of rounds, or {mend or 'use a mechanism'}: {advice}"
    links = sorted((each for each, _ in found), key=lambda each: each.target.label)
    return Finding(
        code,
        file.places.nearest(call),
        f"{how}{on} {does} depends on {source}: {count}",
        remedy,
        facts.entry.name,
        use.title,
        show(rounds),
        witness.chain_of(
            use,
            [each for each in links if each.target.label in measure.walk] or links,
            file.places,
        ),
    )
