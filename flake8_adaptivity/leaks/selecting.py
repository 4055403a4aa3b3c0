"""Code that works out the names of the columns to keep, or renames them."""

from __future__ import annotations

import re

from flake8_adaptivity.language.nodes import Expr, Op
from flake8_adaptivity.leaks import sieves
from flake8_adaptivity.leaks.events import Event
from flake8_adaptivity.leaks.indexing import names_in
from flake8_adaptivity.leaks.sieves import Sieve
from flake8_adaptivity.leaks.state import Cell, State
from flake8_adaptivity.leaks.values import Nature, Value
from flake8_adaptivity.lower.domain.values import Item

# In a formula, a dot by itself stands for all other columns.
_ALL_OTHERS = re.compile(r"(?<![\w)\]])\.(?!\w)")


def after_operator(event: Event, values: list[Value], result: Value) -> Sieve | None:
    """The sieve of a mask that is made of names, or of a list that gets more of them."""
    name, tests = event.name, [each.sieve or sieves.unknown for each in values]
    if name in ("invert", "&", "|"):
        both = sieves.all_of(*tests)
        return {"invert": sieves.opposite(both), "&": both, "|": sieves.any_of(*tests)}[name]
    at = int(values[0].sieve is None)
    stated = names_in(event.inputs[1 - at]) if len(values) == 2 and values[at].sieve else None
    if not stated:
        return result.sieve if name == "+" else None
    if name == "in" and at:  # A text is looked for in one name, or else among all of them.
        return (lambda each: any(part in each for part in stated)) if values[at].batch else None
    among = stated.__contains__
    if name == "+" and event.inputs[1 - at].items:
        return sieves.any_of(tests[at], among)
    return {"==": among, "in": among, "!=": sieves.opposite(among)}.get(name)


def after_call(state: State, event: Event, values: list[Value]) -> Sieve | None:
    """The sieve of what a call makes of names."""
    sieve = values[0].sieve if values else None
    if sieve is None or len(values) == 1:
        return sieve
    stated = names_in(event.given[1])
    if state.has(event.name, "_leaves_out"):
        rest = sieves.opposite(stated.__contains__) if stated else sieves.unknown
        return sieves.all_of(sieve, rest)
    if not stated:
        return None
    if event.word in ("startswith", "endswith"):
        return lambda name: bool(getattr(name, event.word)(tuple(stated)))
    return stated.__contains__ if state.has(event.name, "_finds_among") else None


def remove(state: State, event: Event) -> None:
    """A list of names loses one."""
    collection, item = event.inputs
    rest = sieves.opposite((names_in(item) or []).__contains__)
    state.map_items(collection, lambda cell: sifted(cell, rest))


def sifted(cell: Cell, sieve: Sieve) -> Cell:
    names = cell.value
    if names.nature is not Nature.NAMES or names.sieve is None or sieve is sieves.untested:
        return cell
    return Cell(names._replace(sieve=sieves.all_of(names.sieve, sieve)))


def of_test(state: State, test: Expr) -> Sieve:
    """The names for which the test of an `if` holds."""
    if cells := state.held_by(test):
        return sieves.any_of(*(_of_mask(each.value) for each in cells))
    if type(test) is not Op or test.operator not in ("also", "not", "and", "or"):
        return sieves.unknown
    parts = [of_test(state, each) for each in test.operands]
    if test.operator in ("also", "not"):
        return parts[0] if test.operator == "also" else sieves.opposite(parts[0])
    return sieves.all_of(*parts) if test.operator == "and" else sieves.any_of(*parts)


def _of_mask(value: Value) -> Sieve:
    return value.sieve if value.sieve and value.sieve is not sieves.untested else sieves.unknown


def in_formula(event: Event, table: Value) -> Value:
    """A model that is given a formula reads only the columns in it, also when it predicts."""
    given = event.keywords.get("formula") or next(iter(event.inputs), None)
    formula = given.operand.text if given else None
    if formula is None or _ALL_OTHERS.search(formula):
        return table

    def is_named(name: str) -> bool:
        return bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", formula))

    return table.sifted(is_named)._replace(sieve=is_named)


def renamed(event: Event, table: Value) -> Value:
    given = event.keywords.get("columns") or event.keywords.get("mapper")
    given = given or next(iter(event.inputs), None)
    items = given.items if given else ()
    new = {
        key.which: text for key, v in items if isinstance(key, Item) and (text := v.operand.text)
    }
    return table._replace(steps=frozenset((s, new.get(name, name)) for s, name in table.steps))
