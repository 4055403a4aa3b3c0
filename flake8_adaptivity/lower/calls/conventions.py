"""What a library call in marked code does by convention, whether or not a model says so."""

from __future__ import annotations

import re
from collections.abc import Hashable

from flake8_adaptivity.language.nodes import opaque
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.primitives import files
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import Arguments, Operand
from flake8_adaptivity.lower.state.values import EMPTY, HELD, VIEWED

_WRITERS = re.compile(r"save(?!fig)|dump$|to_?(csv|json|pickle|parquet|excel|hdf|sql|file)$")
_READERS = re.compile(r"load(?!s|_state)|read_|genfromtxt|fromfile")
_VIEWS = re.compile(r"(reshape|ravel|view|(un)?squeeze|transpose|as(any)?array|from_numpy)$")
_CONSTRUCTORS = re.compile(r"[A-Z]|make_")
_GRADIENTS = "<gradients>"


def before_call(m: Machine, name: str, owner: Operand) -> None:
    gradients = m.read_present(m.world, _GRADIENTS) if name == "step" else None
    if gradients is not None:
        containers.learn(m, owner, [gradients])


def after_call(
    m: Machine, name: str, owner: Operand, given: Arguments, result: Operand, site: Hashable
) -> Operand:
    is_method = any(thing.kind != "library" for thing in owner.things)
    operands = [owner, *given.all] if is_method else given.all
    changed = [given.keywords[key] for key in ("out", "file") if key in given.keywords]
    if "inplace" in given.keywords or name == "at":
        changed += operands[:1]
    for target in changed:
        containers.learn(m, target, operands)
    if name == "backward":
        m.write(m.world, _GRADIENTS, Operand(EMPTY, opaque(*m.deep(*operands))), weak=True)
    if _WRITERS.match(name):
        files.save(m, Arguments(operands), site)
    elif _READERS.match(name) and m.world.children:
        return result.depending(files.load(m, Arguments(), site).expr)
    elif _VIEWS.match(name):
        _keep(m, result, VIEWED, operands[:1])
    elif _CONSTRUCTORS.match(name) and not m.last_library_call.startswith("flake8_adaptivity"):
        _keep(m, result, HELD, given.all)
    return result


def _keep(m: Machine, result: Operand, key: str, operands: list[Operand]) -> None:
    kept = frozenset(thing for operand in operands for thing in operand.things)
    for thing in result.things if kept else ():
        if thing.kind == "opaque" and thing not in kept:
            m.write(thing, key, Operand(kept), weak=True)
