"""What each entry point of a file does with each test set, for the table of holdouts."""

import os
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace

from flake8_adaptivity.bounds.order import at_most
from flake8_adaptivity.bounds.polynomial import ONE
from flake8_adaptivity.effort import TooMuchWork
from flake8_adaptivity.facts import unjudged
from flake8_adaptivity.facts.places import calls_to, origin_of
from flake8_adaptivity.facts.uses import Facts, FileFacts, Use
from flake8_adaptivity.language.nodes import Span
from flake8_adaptivity.lower.entries import Entry
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.resolve.units import Unit
from flake8_adaptivity.results import Usage
from flake8_adaptivity.rules import leaked_test_rows
from flake8_adaptivity.rules.test_feedback import is_adaptive
from flake8_adaptivity.rules.test_selection import selections


def usages(file: FileFacts, entries: list[Entry], unit: Unit) -> Iterator[Usage]:
    for facts in file.roots:
        if facts.is_judged_alone:
            yield from _scored(file, facts)
    # What a module makes for others is listed too, since none of them may score it.
    is_script = unjudged.is_script(unit.outline)
    for each in unjudged.test_sets(file, entries, is_script=True):
        if each.holdout.by_name and each.function == "<module>" and not (is_script or each.callee):
            continue
        usage = _usage(file, each.holdout, each.name or "test set", each.function, each.origin.span)
        if each.callee:
            doubt = f"it goes with a model into {each.callee}(), which we cannot see into"
            yield replace(usage, doubt=doubt, queries=None, bits=None)
        else:
            yield usage


def _scored(file: FileFacts, facts: Facts) -> Iterator[Usage]:
    """Of the holdouts that one variable may hold, those of the same rows count once."""
    distinct: dict[Hashable, Use] = {}
    for use in facts.uses:
        if use.holdout.role in ("test", "marked"):
            distinct.setdefault((use.holdout.source, use.pattern), use)
    made: Counter[Hashable] = Counter()
    for use in distinct.values():
        usage = _usage(file, use.holdout, use.title, facts.entry.name, facts.entry.span)
        yield replace(_measured(usage, use), ordinal=made[usage.origin])
        made[usage.origin] += 1


def _usage(file: FileFacts, holdout: Holdout, name: str, function: str, span: Span) -> Usage:
    return Usage(
        function=function,
        holdout=name,
        origin=file.places.locate(holdout.origin.span if holdout.origin else span),
        source=holdout.source,
        by_name=holdout.by_name,
        rows=holdout.rows or file.settings.holdout_size,
        metric=holdout.metric or ("mean" if holdout.bounded_mean else None),
        positives=holdout.positives,
        leak=leaked_test_rows.code_of(file, holdout),
        is_protected=not holdout.answers_exactly,
    )


def _measured(usage: Usage, use: Use) -> Usage:
    entry = use.facts.entry
    chains = [calls_to(origin_of(query)) for query in use.traced.sites]
    starts = [chain[0].span for chain in chains] if entry.name == "<module>" else [entry.span]
    inner = [call for chain in chains for call in chain[1:]]
    passes = [each for call in inner for each in (call.span, call.frame.definition) if each]
    usage = replace(usage, starts=_keys(starts), passes=_keys(passes))
    try:
        usage = replace(usage, is_reused=_is_reused(use))
        return replace(usage, queries=use.facts.value_of(use.measure.queries), bits=use.bits)
    except TooMuchWork as error:
        return replace(usage, doubt=str(error), queries=None, bits=None)


def _is_reused(use: Use) -> bool:
    if use.holdout.role == "marked":
        return not at_most(use.measure.rounds, ONE) or bool(selections(use))
    return is_adaptive(use) or bool(selections(use))


def _keys(spans: list[Span]) -> tuple[str, ...]:
    return tuple(sorted({f"{os.path.abspath(at.path)}:{at.line}:{at.start}" for at in set(spans)}))
