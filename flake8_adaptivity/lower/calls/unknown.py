"""What a call is assumed to do when we have neither its code nor a model of it.

Its result depends on all its arguments and on its receiver. A method may store its arguments in
its receiver. A callable argument may be called any number of times. Nothing else changes.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

from flake8_adaptivity.language.nodes import Expr, Var, opaque
from flake8_adaptivity.lower.calls import classes, dispatch, library
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.flow import exceptions, generators, loops
from flake8_adaptivity.lower.learning import scoring
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import NONE, Arguments, Operand, scalar
from flake8_adaptivity.lower.state.values import Thing

_CALLBACKS = "<callbacks>"
_NESTED_CALLBACKS = 3


def consumed(m: Machine, operand: Operand, site: Hashable) -> Operand:
    """Run the generator or the coroutine that an argument may be."""
    operand = generators.wait_for(m, operand, site)
    if any(thing.kind == "generator" for thing in operand.things):
        return containers.collect(m, "list", operand, site).tagged(operand.tags)
    return operand


def is_callable(m: Machine, thing: Thing) -> bool:
    if thing.kind == "instance":
        return classes.class_member(m, thing, "__call__") is not None
    if thing.kind == "library":
        return (
            thing.dotted == "flake8_adaptivity.query"
            or thing.dotted in m.project.settings.query_functions
        )
    return thing.kind in ("function", "method")


def _callbacks(m: Machine, operands: list[Operand], owners: list[Operand]) -> list[Thing]:
    found = [thing for operand in operands for thing in operand.things]
    for thing in list(found):
        if thing.kind in containers.KINDS:
            found += containers.any_item(m, thing).things
    for thing in (thing for owner in owners for thing in owner.things):
        found += (m.read_present(thing, _CALLBACKS) or scalar()).things
    return [thing for thing in dict.fromkeys(found) if is_callable(m, thing)]


def call(
    m: Machine,
    callee: Operand,
    receiver: Operand | None,
    name: str,
    given: Arguments,
    site: Hashable,
) -> Operand:
    if m.learning and scoring.is_optimizer(m, given):
        return library.run_model(m, "torch.optim.SGD", given, site)
    operands = m.in_order(partial(consumed, m, a, (site, at)) for at, a in enumerate(given.all))
    owner = receiver or callee
    causes = m.deep(owner, *operands)
    callbacks = _callbacks(m, operands, [owner])
    # A callable that is handed on from within its own call is already called any number of times.
    callbacks = [each for each in callbacks if not _is_being_called_back(m, each)]
    if callbacks:
        m.calling_back.append({each.code or each.kind for each in callbacks})
        causes = [_call_back(m, callbacks, causes, site), *m.deep(owner, *operands)]
        m.calling_back.pop()
    exceptions.may_fail(m, *causes)
    from_library = callee.thing is not None and callee.thing.kind == "library"
    result = m.pin(m.opaque_object(site, opaque(*causes), name if from_library else ""))
    if callbacks and m.marked:
        for thing in (*result.things, *(receiver.things if receiver else ())):
            m.write(thing, _CALLBACKS, Operand(frozenset(callbacks)), weak=True)
    if m.learning:
        result = scoring.after_unknown_call(m, callee, receiver, name, operands, result, site)
    # Unmarked code calls much that only looks at its receiver, such as `net.eval()`.
    if (
        receiver is not None
        and (operands or m.marked)
        and not scoring.only_reads(m, receiver, result)
    ):
        containers.learn(
            m, receiver, [*operands, scalar(opaque(*causes[:1]))] if callbacks else operands
        )
    return result


def _is_being_called_back(m: Machine, thing: Thing) -> bool:
    depth = sum((thing.code or thing.kind) in called for called in m.calling_back)
    return depth >= _NESTED_CALLBACKS


def call_unread(m: Machine, name: str, given: Arguments, site: Hashable) -> Operand:
    """Call first-party code that is not followed. It may store any argument in any other."""
    result = call(m, NONE, None, name, given, site)
    if m.marked:
        m.gap(f"{name}() lies too far into the project to be followed", result.expr, "answers")
        for operand in given.all:
            containers.learn(m, operand, given.all)
    return result


def _call_back(m: Machine, callbacks: list[Thing], causes: list[Expr], site: Hashable) -> Expr:
    """Call the callbacks any number of times, and return all that the caller has then seen."""
    given, seen = m.builder.fresh("<t>"), m.builder.fresh("<t>")
    m.assign(given, opaque(*causes))
    m.assign(seen, Var(given))
    # In unmarked code only a library with a model is taken to feed results back.
    steers = Var(seen if m.marked else given)

    def turn(tests: list[Expr]) -> None:
        tests.append(opaque(steers))
        argument = m.opaque_object((site, "argument"), opaque(steers))
        target = Operand(frozenset(callbacks), opaque(steers))
        result = dispatch.call(m, target, Arguments(rest=argument), (site, "callback"))
        m.assign(seen, opaque(Var(seen), *m.deep(consumed(m, result, site))))

    loops.loop(m, site, turn, f"the calls that {m.frame.calling or 'a library'}() makes")
    return Var(seen)
