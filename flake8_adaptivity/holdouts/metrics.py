"""Tell what kind of number is reported of a holdout, and which queries only count its rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import cast

from flake8_adaptivity.holdouts import amounts, names, tags
from flake8_adaptivity.holdouts.extents import key_of
from flake8_adaptivity.holdouts.notes import notes_of
from flake8_adaptivity.language.nodes import Query
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Container,
    Dict,
    Function,
    Library,
)
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import EMPTY, Item, Known
from flake8_adaptivity.lower.hooks import WrittenCall
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.models import measures
from flake8_adaptivity.results import Metric

# Where several are computed, the first of these is taken for the one that is reported.
_PREFERRED = ("accuracy", "auc", "f1", "mean")
_SCORE = "score"
# These compare row by row.
_ROW_BY_ROW = ("==", "!=", "eq", "ne", "equal", "not_equal", "in_top_k")


def _report(holdout: Holdout, kinds: set[str]) -> None:
    found = (each for each in _PREFERRED if each in kinds or each == holdout.metric)
    holdout.metric = cast(Metric | None, next(found, None))


def _kind_of(m: Interpreter, called: str) -> str:
    owner, _, method = called.rpartition(".")
    if method == _SCORE and measures.is_listed(owner, "metrics", "classifiers"):
        return "accuracy"
    kind = measures.metric_named(called, "calls")
    return kind or ("mean" if m.models.has_trait(called, "bounded_metric") else "other")


def _is_added_up(m: Interpreter) -> bool:
    """Whether the hits go straight into a total, so that nothing else can look at them."""
    around = (each for each in reversed(m.pending_calls) if each not in names.CONVERSIONS)
    return next(around, "") in names.TOTALS


def before_call(m: Interpreter, call: WrittenCall) -> None:
    """With weights, or as an average over classes, a metric is not the plain one."""
    variants = measures.table("metrics")["variants"]
    notes_of(m).variant = None
    for key, value in call.given.keywords.items():
        stated = amounts.stated(m, value)
        if key in variants and stated not in (None, *variants[key]):
            notes_of(m).variant = call.node


def note_query(m: Interpreter, holdout: Holdout, query: Query) -> None:
    """The library call or the operator that is being lowered takes its result from this query."""
    called = m.last_library_call
    kind, last = _kind_of(m, called), called.rpartition(".")[2]
    if notes_of(m).variant is m.frame.users.call is not None:
        kind = "other"
    _report(holdout, {kind})
    counts = kind == "accuracy" and (last not in _ROW_BY_ROW or _is_added_up(m))
    counted_by = notes_of(m).counted_by
    if counted_by.setdefault(query, called if counts else None) == called and counts:
        holdout.counting_queries.add(query)
    else:
        counted_by[query] = None
        holdout.counting_queries.discard(query)


def _members(m: Interpreter, value: Operand, depth: int = 2) -> list[Operand]:
    """A value and, in order, what its lists and tuples hold."""
    found = [value]
    for obj in value.objects if depth else ():
        for key in m.heap.keys(obj) if isinstance(obj, Container) else ():
            found += _members(m, Operand(m.heap.get(obj, key) or EMPTY), depth - 1)
    return found


def _named_in(m: Interpreter, value: Operand) -> set[str]:
    found = set()
    for each in _members(m, value):
        texts = [atom.value for atom in each.value if isinstance(atom, Known) and atom.type is str]
        found |= {measures.metric_named(text, "texts") or "other" for text in texts}
        found |= {_kind_of(m, obj.dotted) for obj in each.objects if not isinstance(obj, Container)}
    return found


def _told(m: Interpreter, call: WrittenCall, callees: list[str]) -> set[str]:
    """The metrics that a call's arguments ask for."""
    keys, given = measures.table("metrics")["arguments"], call.given
    if not (first := given.all[:1]):
        return set()
    values = [value for key, value in given.keywords.items() if key in keys]
    for obj in first[0].objects:
        if isinstance(obj, Dict):
            values += [Operand(cell) for key in keys if (cell := m.heap.get(obj, Item(key)))]
    if any(measures.is_listed(each, "metrics", "by_name") for each in callees):
        values += first
    return set().union(*[_named_in(m, each) for each in values]) if values else set()


def _wrapped(m: Interpreter, call: WrittenCall) -> set[str]:
    """What the estimators that a pipeline or a search is given score by."""
    reports = notes_of(m).reports
    objects = [obj for each in call.given.all for v in _members(m, each) for obj in v.objects]
    found = {kind for obj in objects for kind in reports.get(key_of(obj), ())}
    return found | _scores_of(m, objects)


def _scores_of(m: Interpreter, models: Iterable[AbstractObject]) -> set[str]:
    classifiers = notes_of(m).classifiers
    return {"accuracy" for obj in models if key_of(obj) in classifiers}


def after_call(m: Interpreter, call: WrittenCall, result: Operand) -> None:
    """A library reports what it has been told to, in this call or in an earlier one."""
    head = call.head
    is_users = any(isinstance(obj, Function) for obj in head.objects)
    if not head.objects or is_users or notes_of(m).variant is call.node:
        return
    reports, suffix = notes_of(m).reports, f".{call.name}" if call.is_method else ""
    callees = [m.models.canonical(obj.dotted + suffix) for obj in head.objects]
    if all(measures.is_listed(each, "metrics", "classifiers") for each in callees):
        notes_of(m).classifiers.update(map(key_of, result.objects))
    told = _scores_of(m, head.objects) if call.name == _SCORE else _told(m, call, callees)
    if not told and any(measures.is_listed(each, "metrics", "wrappers") for each in callees):
        told = _wrapped(m, call)
    for obj in (*head.objects, *result.objects) if told and call.name != _SCORE else ():
        if not isinstance(obj, Library):
            reports.setdefault(key_of(obj), set()).update(told)
    for obj in head.objects if reports else ():
        # What a search keeps, such as its best estimator, scores as the search does.
        told = told | reports.get(key_of(obj.parent or obj), reports.get(key_of(obj), set()))
    for holdout in _scored_by(m, call, result) if told else ():
        if isinstance(holdout, Holdout) and holdout.role != "marked":
            _report(holdout, told)


def _scored_by(m: Interpreter, call: WrittenCall, result: Operand) -> list[Hashable]:
    """Another metric of a prediction that has been scored writes no query."""
    asked = [query.holdout for query in m.builder.queries[call.queries_before :]]
    again = tags.predicted_in(tags.inherited(m, call.given.all))
    return [*asked, *(again if tags.ANSWER in result.tags else ())]
