"""Share one lowering of a large function between its many calls.

Without this, a call tree in which each level calls the next twice would double with every level.
A lowering is reused wherever the heap holds what it held when that lowering was made.
"""

from __future__ import annotations

from flake8_adaptivity.language.nodes import Call, Procedure
from flake8_adaptivity.lower.calls import functions
from flake8_adaptivity.lower.state.ageing import age
from flake8_adaptivity.lower.state.builder import as_block
from flake8_adaptivity.lower.state.frames import Catcher, Context
from flake8_adaptivity.lower.state.heap import Reading
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.notes import SharedLowering
from flake8_adaptivity.lower.state.operands import NONE, Operand
from flake8_adaptivity.lower.state.values import JUST_SCALAR, Known, Thing, join

_INLINED_CALLS = 4
# A shared lowering points at its first caller only, and findings in unmarked code need their own.
_UNMARKED_CALLS = 12
_INLINED_COMMANDS = 150
_SHARED_CALL = 1_000_000
_RESULT = "<result>"


def note_inlining(m: Machine, function: Thing, context: Context, commands: int) -> None:
    if function.code.model is None:
        contexts, most = m.sharing.inlined.get(function, (set(), 0))
        contexts.add(context)
        m.sharing.inlined[function] = contexts, max(most, commands)


def is_worth_sharing(m: Machine, function: Thing) -> bool:
    contexts, commands = m.sharing.inlined.get(function, (set(), 0))
    # What calls a shared procedure is near the top of a large tree, and worth sharing at once.
    needed = 1 if commands >= _SHARED_CALL else _INLINED_CALLS if m.marked else _UNMARKED_CALLS
    large = len(contexts) >= needed and commands >= _INLINED_COMMANDS
    known = m.marked and function.code.definition in m.project.shared
    return (large or known) and m.recursion_home is None and not m.asking.inside


def call(m: Machine, function: Thing, values: dict[str, Operand]) -> Operand:
    builder, place = m.builder, m.sharing.context.at(function)
    if "carrier" not in place.things:
        place.things["carrier"] = m.new_thing("frame")
    carrier = place.things["carrier"]
    for name, value in zip(values, [m.pin(value) for value in values.values()], strict=True):
        numbers = any(isinstance(atom, Known) and atom.type in (int, float) for atom in value.value)
        m.write(
            carrier, name, Operand(join(value.value, JUST_SCALAR), value.expr) if numbers else value
        )
    m.heap.set(carrier, _RESULT, None)
    known = m.sharing.lowerings.setdefault(function, [])
    shared = next((each for each in known if _fits(m, each)), None)
    if shared is None:
        before = builder.emitted
        shared = _lower(m, function, carrier, list(values), place)
        known.append(shared)
        if builder.emitted - before >= _SHARED_CALL:
            m.project.shared.add(function.code.definition)
    else:
        builder.queries += shared.asks
    m.heap.apply(shared.changes)
    builder.emit(Call(shared.procedure, m.origin))
    builder.emitted += _SHARED_CALL if m.marked else 0
    builder.last_write.update(
        (builder.names[cell], builder.emitted)
        for cell in shared.reading.cells
        if cell in builder.names
    )
    result = m.pin(m.read_present(carrier, _RESULT) or NONE)
    for name in (*values, _RESULT):
        m.heap.set(carrier, name, None)
    builder.absorb(shared.exits)
    return result


def _fits(m: Machine, shared: SharedLowering) -> bool:
    m.effort.spend(len(shared.reading.cells) // 10)
    return (
        (not shared.exits or shared.catcher is m.frame.catcher)
        and _is_try(shared.catcher) == _is_try(m.frame.catcher)
        and all(m.heap.get(*cell) == value for cell, value in shared.reading.cells.items())
        and all(set(m.heap.keys(t)) == set(keys) for t, keys in shared.reading.keys.items())
    )


def _is_try(catcher: Catcher | None) -> bool:
    return catcher is not None and catcher.is_try


def _lower(
    m: Machine, function: Thing, carrier: Thing, names: list[str], place: Context
) -> SharedLowering:
    builder, heap, reading = m.builder, m.heap, Reading()
    outer, asked = builder.home, len(builder.queries)
    home = builder.new_home(is_turn=False)
    heap.begin()
    heap.readings.append(reading)
    with m.running(m.frame, place), builder.nested() as region:
        with builder.nested() as body:
            values = {name: m.read_present(carrier, name) or NONE for name in names}
            m.write(carrier, _RESULT, functions.inline(m, function, values))
        region.tip.append(body.draft)
        age(m, home, builder.prologue, place)
    heap.readings.pop()
    builder.home = outer
    name = builder.fresh(functions.definition_of(function).name)
    procedure = Procedure(name, as_block([home.start, region.draft]))
    asks = list({query.holdout: query for query in builder.queries[asked:]}.values())
    return SharedLowering(procedure, reading, heap.take_back(), body.exits, m.frame.catcher, asks)
