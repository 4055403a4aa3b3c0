"""Lower marked queries: `query`, `Holdout`, and the user's own query functions."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import Expr, Query, Var, opaque
from flake8_adaptivity.lower.calls import inlining, mechanisms, unknown
from flake8_adaptivity.lower.domain.frames import StackFrame
from flake8_adaptivity.lower.domain.objects import (
    Container,
    Function,
    HoldoutObject,
    Library,
    Primitive,
    Scope,
)
from flake8_adaptivity.lower.domain.operands import (
    NONE,
    Arguments,
    Operand,
    any_of,
    reference,
    scalar,
)
from flake8_adaptivity.lower.domain.values import LIVE, Known
from flake8_adaptivity.lower.operations import containers, hints, members, raising
from flake8_adaptivity.lower.subjects import Holdout, Provenance
from flake8_adaptivity.models import measures
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter


HOLDOUT = "flake8_adaptivity.Holdout"
_ACTIVE = "<active holdout>"


def holdout_for(m: Interpreter, key: Hashable, reason: str) -> Holdout:
    if key not in m.holdouts:
        m.holdouts[key] = Holdout(
            len(m.holdouts), "marked", Provenance.MARK, reason, m.origin if key else None
        )
    return m.holdouts[key]


def _asked(m: Interpreter, target: Operand) -> Operand:
    """What a query goes to. With no target, that is the holdout of the enclosing `with`."""
    return m.read(m.world, _ACTIVE) or NONE if target.is_none else target


def _holdouts(m: Interpreter, *targets: Operand) -> list[Holdout]:
    target = any_of([_asked(m, each) for each in targets]).untagged()
    found = [obj.holdout for obj in target.objects if isinstance(obj, HoldoutObject)]
    if len(found) < len(target.value):
        found.append(holdout_for(m, None, "it is asked through marked queries"))
    return list(dict.fromkeys(found))


def _ask(m: Interpreter, targets: list[Operand], causes: list[Expr]) -> Operand:
    """One query, of any one of the targets."""
    which = opaque(*(each.expr for each in targets))
    expr = opaque(which, *causes)
    if m.asking.inside:
        m.asking.targets += targets
        return scalar(expr)

    def answer(holdout: Holdout) -> Operand:
        return scalar(Var(m.ask(holdout, expr).target))

    return m.choose(which, [partial(answer, each) for each in _holdouts(m, *targets)])


def _what_is_asked(m: Interpreter, operands: list[Operand], site: Hashable) -> list[Expr]:
    """A question asks whatever it reads when it is given a row."""
    causes = []
    for at, operand in enumerate(operands):
        operand = unknown.consumed(m, operand, (site, at))
        inner = [containers.any_item(m, t) for t in operand.objects if isinstance(t, Container)]
        options = any_of([operand, *inner])
        questions = [obj for obj in options.objects if members.is_callable(m, obj)]
        others = Operand(operand.value.difference(questions), operand.expr)
        causes += m.reachable_variables(others)
        if questions:
            row = m.opaque_object((site, at, "row"))
            question = Operand(frozenset(questions), options.expr)
            causes += m.reachable_variables(m.call(question, Arguments([row]), (site, at)))
    return causes


def ask(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    target, *rest = given.all
    mechanisms.spend(m, _asked(m, target), "queries")
    return _ask(m, [target], _what_is_asked(m, rest, site))


def _ask_and_list(
    m: Interpreter, given: Arguments, site: Hashable
) -> tuple[Operand, dict[Query, Holdout]]:
    """The answer, and the query that is written for each holdout that the target may be."""
    before, holdouts = len(m.builder.queries), _holdouts(m, given.get(0))
    answer = ask(m, Arguments(given.positional), site)
    written = m.builder.queries[before:]
    return answer, {query: each for query in written for each in holdouts if query.holdout is each}


def ask_again(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """`record`: the value, which becomes an answer of this holdout and stays what it was."""
    answer, written = _ask_and_list(m, given, site)
    for query, holdout in written.items():
        holdout.records.add(query)
    # The score was known before it was recorded, so it may have steered the code by another way.
    _void_width(m, given.get(0))
    return given.get(1).depending(answer.expr)


def score(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """Of what `score` can measure, only accuracy is a mean of bounded values."""
    answer, written = _ask_and_list(m, given, site)
    scoring = given.keywords["scoring"]
    if not scoring.value or not all(map(_is_accuracy, scoring.value)):
        _void_width(m, given.get(0))
    for query, holdout in written.items():
        # Of a holdout that was made out of sight, the mechanism is not known.
        is_seen = not holdout.mechanism_in_doubt and holdout.is_made_in_sight
        if holdout.answers_exactly and is_seen and not holdout.has_no_width:
            holdout.counting_queries.add(query)
    return answer


def _is_accuracy(scoring: object) -> bool:
    if isinstance(scoring, Library):
        return measures.metric_named(scoring.dotted, "calls") == "accuracy"
    return isinstance(scoring, Known) and scoring.value in (None, "accuracy")


def _void_width(m: Interpreter, target: Operand) -> None:
    for holdout in _holdouts(m, target):
        holdout.has_no_width = True


def ask_about(m: Interpreter, operands: list[Operand], site: Hashable) -> Operand:
    raising.may_fail(m)
    answer = _ask(m, [scalar()], _what_is_asked(m, operands, site))
    return m.opaque_object(site, answer.expr)


def is_named(m: Interpreter, name: str) -> bool:
    return name in m.project.settings.query_functions


def is_query_function(m: Interpreter, scope: Scope) -> bool:
    if scope.is_query:
        return True
    unit = scope.module and scope.module.unit
    named = scope.definition.name[-1] != ">"
    return bool(unit and named and scope.definition.span.line in m.project.query_functions(unit))


def mark_as_query(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """`query_function`, however the code comes by it and whatever it is applied to."""
    target = given.get(0)
    function = target.obj
    if not isinstance(function, Function):
        asker = m.make(Primitive, site, _ask_unseen)
        return members.method_object(m, target, reference(asker), site)
    if is_query_function(m, function.scope):
        return target
    twin = m.make(Function, site, function.scope._replace(is_query=True))
    for key in m.heap.keys(function):
        if key != LIVE:
            m.write(twin, key, m.read(function, key) or NONE)
    return reference(twin, target.expr)


def _ask_unseen(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    target, *operands = given.all
    return ask_about(m, [scalar(opaque(*m.reachable_variables(target))), *operands], site)


def annotated(m: Interpreter, hint: tree.Expression | None, name: str) -> Operand | None:
    """A holdout of its own, for a variable that is annotated as a `Holdout`."""
    if not any(obj.dotted == HOLDOUT for obj in hints.hinted(m, hint)):
        return None
    holdout = holdout_for(m, hint, "it is annotated as a Holdout")
    holdout.name = holdout.name or name
    return reference(m.make(HoldoutObject, hint, HOLDOUT, holdout))


def call_query_function(
    m: Interpreter, function: Function, values: dict[str, Operand], site: Hashable
) -> Operand:
    """One query, which asks whatever the arguments hold and whatever the body reads."""
    causes = _what_is_asked(m, [v for name, v in values.items() if name != "self"], site)
    catcher = raising.new_catcher(m, site, is_try=False)
    definition = function.definition

    def prepare(frame: StackFrame) -> None:
        frame.catcher = catcher

    m.asking.inside, m.asking.targets = True, []
    with m.running(m.frame, m.context.at((site, definition))), m.builder.catching(catcher.flag):
        result = inlining.inline(m, function, values, prepare)
    m.asking.inside = False
    opaque_body = result.known is not None or not result.value
    causes += m.reachable_variables(result, *(values.values() if opaque_body else ()))
    # One that asks through no Holdout of ours is out of any mechanism's reach.
    answer = _ask(m, m.asking.targets or [scalar()], causes)
    if result.is_none and definition.body.statements and "self" in values:
        # A method that returns nothing can only have put its answer into its object.
        for obj in values["self"].objects:
            for key in [
                k for k in m.heap.keys(obj) if isinstance(k, str) and k in _changing(m, function)
            ]:
                m.write(obj, key, answer, weak=True)
    return m.opaque_object(site, answer.expr) if result.objects else answer


def _changing(m: Interpreter, function: Function) -> frozenset[str]:
    module = function.scope.module
    return m.project.changing(module.path) if module and module.unit else frozenset()


def activate(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    previous = m.to_temporary(m.read_present(m.world, _ACTIVE) or NONE)
    m.write(m.world, _ACTIVE, given.get(0))
    return previous


def count_call(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The runtime spends a round on every call, whatever it depends on."""
    mechanisms.spend(m, _asked(m, given.get(0)), "rounds")
    return NONE


def make_holdout(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    holdout = holdout_for(m, (m.context, site), "it is a Holdout")
    holdout.is_made_in_sight = True
    holdout.rows = containers.length(m, given.get(0)).integer
    made = m.make(HoldoutObject, site, HOLDOUT, holdout)
    mechanisms.attach(m, made, given.get(1).untagged())
    return reference(made)
