"""Files: what the code writes, it may read back."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.language.nodes import Expr, opaque
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.primitives import general
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import NONE, Arguments, Operand
from flake8_adaptivity.lower.state.values import EMPTY, STATE, Item, Key

_FILES = "<files>"


def save(m: Machine, given: Arguments, site: Hashable) -> Operand:
    operands = general.consumed(m, given.positional, site)
    if "text" in given.keywords and not m.marked:
        return NONE  # Unmarked code writes reports that it never reads as weights.
    # A file is known by its name where the code states one.
    names = [each.text for each in operands if each.text and not m.marked]
    file = m.child(m.world, Item(names[-1]) if names else _FILES)
    whole = list(given.keywords.values())
    for operand in operands:
        # A checkpoint's entries stay apart, so that its weights do not take on its scores.
        thing = operand.thing if not m.marked else None
        if thing is not None and thing.kind == "dict":
            for key in containers.item_keys(m, thing):
                entry = opaque(operand.expr, *m.deep(m.read(thing, key) or NONE))
                m.write(file, key, Operand(EMPTY, entry), weak=not names)
        else:
            whole.append(operand)
    m.write(file, STATE, Operand(EMPTY, opaque(*m.deep(*whole))), weak=not names)
    return NONE


def load(m: Machine, given: Arguments, site: Hashable) -> Operand:
    name = given.get(0).text
    wanted = [
        f for key, f in m.world.children.items() if name is None or key in (Item(name), _FILES)
    ]
    written: dict[Key, list[Expr]] = {}
    for file in wanted:
        for key in m.heap.keys(file):
            written.setdefault(key, []).append((m.read(file, key) or NONE).expr)
    whole = written.pop(STATE, [])
    if m.marked and whole:
        m.gap("it reads a file after writing an answer to one", opaque(*whole), "answers")
    result = m.pin(m.opaque_object(site, opaque(*m.deep(*given.all), *whole)))
    for key, entries in written.items():
        m.write(result.things[0], key, m.opaque_object((site, key), opaque(*entries)))
    return result
