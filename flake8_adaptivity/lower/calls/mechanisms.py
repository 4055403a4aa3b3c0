"""Lower what bears on a mechanism's budget. Gauges mark where it is given and where it is spent."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from flake8_adaptivity.advice import SIGNATURES
from flake8_adaptivity.language.nodes import UNKNOWN, Expr, Var, also, either, op
from flake8_adaptivity.lower.domain.objects import (
    Dict,
    HoldoutObject,
    MechanismObject,
)
from flake8_adaptivity.lower.domain.operands import (
    NONE,
    Arguments,
    Operand,
    constant,
    reference,
    scalar,
)
from flake8_adaptivity.lower.domain.values import ANY, LENGTH, Item
from flake8_adaptivity.lower.operations import containers
from flake8_adaptivity.lower.subjects import BUDGETS, Act, Gauge, Mechanism, left_of

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

# The arguments that are rows, and no settings.
_DATA = ("training", "labels")


def make(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    name = m.last_library_call.rpartition(".")[2]
    positional = containers.items_of(m, given.get(0))
    named = dict(zip(SIGNATURES.get(name, ()), positional or [], strict=False))
    is_spread = positional is None
    for obj in given.get(1).objects:
        keys = containers.item_keys(m, obj)
        is_spread |= ANY in keys
        items = [key for key in keys if isinstance(key, Item)]
        named |= {str(key.which): m.read_present(obj, key) or NONE for key in items}
    if is_spread:
        named.setdefault("queries", scalar())
    named = {key: value for key, value in named.items() if not value.is_none and key not in _DATA}
    stated = {key: value.known.value if value.known else None for key, value in named.items()}
    made = m.make(MechanismObject, site, f"flake8_adaptivity.runtime.{name}")
    made.mechanism = Mechanism(name, stated, m.origin)
    for key, value in named.items():
        m.write(made, key, _pinned(m, value) if key in BUDGETS else value)
    return reference(made, constant(1).expr)


def _pinned(m: Interpreter, size: Operand) -> Operand:
    """Give an option of a loaded configuration a variable, so that a loop can read the same."""
    option = size.obj
    if option is None or option.parent is None or option.summary or m.path(option):
        return size
    if m.heap.get(option.parent, option.key) is None:
        m.write(option.parent, option.key, size)
        return m.read_present(option.parent, option.key) or size
    return size


def attach(m: Interpreter, obj: HoldoutObject, given: Operand) -> None:
    """Give a new holdout its mechanism. Where that is one of several, the least counts."""
    holdout = obj.holdout
    options = [each for each in given.objects if isinstance(each, MechanismObject)]
    holdout.mechanism_in_doubt = not given.is_none and len(options) < len(given.value)
    if not options:
        return
    holdout.mechanism = _weakest([each.mechanism for each in options])
    for name in BUDGETS:
        limits = [
            m.read_present(each, name) or scalar()
            for each in options
            if name in each.mechanism.arguments
        ]
        if limits:
            limit = limits[0] if len(limits) == 1 else scalar(either(*(e.expr for e in limits)))
            m.write(obj, f"<{name}>", limit)
            m.ask(Gauge(holdout, Act.LIMIT, name), limit.expr)
    m.ask(Gauge(holdout, Act.MAKE), UNKNOWN)


def _weakest(options: list[Mechanism]) -> Mechanism:
    if len(options) == 1:
        return options[0]
    chosen = next((each for each in options if each.name == "Plain"), options[0])
    arguments = dict.fromkeys(name for each in options for name in each.arguments)
    return chosen._replace(arguments=arguments, has_rivals=True)


def spend(m: Interpreter, target: Operand, name: str) -> None:
    """Take one from a budget of whichever holdout the target is."""

    def charge(obj: HoldoutObject) -> Operand:
        holdout = obj.holdout
        is_older = m.builder.predates_program(obj)
        if is_older and holdout.mechanism and holdout.mechanism.arguments[name] is None:
            limit = None if obj.summary else m.read_present(obj, f"<{name}>")
            m.ask(Gauge(holdout, Act.LIMIT, name), limit.expr if limit else UNKNOWN)
        m.ask(Gauge(holdout, Act.SPEND, name, obj.summary), target.expr)
        return NONE

    ways = [
        partial(charge, obj)
        for obj in target.objects
        if isinstance(obj, HoldoutObject)
        and obj.holdout.mechanism
        and name in obj.holdout.mechanism.arguments
    ]
    if ways:
        m.choose(UNKNOWN, ways)


def remaining(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The attribute of that name, of a holdout or of a mechanism."""
    base = given.get(0)
    obj = base.objects[0]
    holdouts = [obj.holdout] if isinstance(obj, HoldoutObject) else []
    if isinstance(obj, MechanismObject):
        holdouts = [each for each in m.holdouts.values() if each.mechanism is obj.mechanism]
    mechanism = holdouts[0].mechanism if len(holdouts) == 1 else None
    if mechanism is None:
        return reference(m.child(obj, "remaining"), m.input(obj, "remaining"))
    m.asking.minds_budget = True
    left = m.make(Dict, (site, "remaining"))
    for name in (*BUDGETS, "budget", "wrong_guesses"):
        count: Expr = op("count")
        if name in BUDGETS and name in mechanism.arguments and not obj.summary:
            m.assign(left_of(holdouts[0], name), count)
            count = Var(left_of(holdouts[0], name))
        m.write(left, Item(name), scalar(also(count, base.expr)))
    m.write(left, LENGTH, scalar(op("count")), fresh=True)
    return reference(left)


def picked(m: Interpreter, item: Operand, index: Operand) -> Operand:
    """Note from where in a collection an item comes, if it has one of a loop's holdouts."""
    if not item.objects or m.policy.summaries_stand_for_calls:
        return item
    if not any(each.mechanism for each in m.holdouts.values()) or not any(
        isinstance(obj, HoldoutObject) and obj.summary for obj in m.reachable([item])
    ):
        return item
    position, name = m.builder.fresh("<position>"), m.builder.fresh("<item>")
    m.assign(position, index.expr)
    m.assign(name, item.expr)
    m.asking.positions[name] = position
    return Operand(item.value, Var(name))
