"""Run first-party modules and look up their names. One is lowered when a name is first used."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import Activation, Span
from flake8_adaptivity.lower.calls import library, unread
from flake8_adaptivity.lower.domain.frames import Context, StackFrame
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Class,
    Container,
    Dict,
    Instance,
    Module,
    Opaque,
)
from flake8_adaptivity.lower.domain.operands import Operand, any_of, constant, reference
from flake8_adaptivity.lower.domain.values import (
    ABSENT,
    ANY,
    JUST_ABSENT,
    JUST_SCALAR,
    LENGTH,
    Imported,
    Key,
    Known,
    imports_in,
    join,
    objects_in,
)
from flake8_adaptivity.lower.emit.builder import Builder, Region
from flake8_adaptivity.lower.hooks import Binding
from flake8_adaptivity.lower.operations import containers, raising
from flake8_adaptivity.resolve import targets
from flake8_adaptivity.sources import locating
from flake8_adaptivity.sources.source import SourceError

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter


MODULE = "<module>"
# The `__name__` of the checked module, and that of any other.
MAIN, IMPORTED = "__main__", "imported"
_LONGEST_REEXPORT = 30


def module_at(m: Interpreter, path: str) -> Module:
    if path not in m.modules:
        m.modules[path] = m.register(Module(path))
    return m.modules[path]


def resolved(m: Interpreter, operand: Operand, depth: int = 0) -> Operand:
    waiting = () if operand.obj or operand.known else imports_in(operand.value)
    if not waiting:
        return operand
    found = [member(m, *atom, depth + 1) for atom in waiting if depth < _LONGEST_REEXPORT]
    rest = operand.value.difference(waiting)
    return any_of([*found, Operand(rest, operand.expr)] if rest else found)


def global_name(m: Interpreter, module: Module, name: str, depth: int = 0) -> Operand | None:
    own = m.read(module, name)
    if own is not None and not own.obj and Imported(module, name) in own.value:
        return _submodule(m, module, name)  # As `from . import name` in a package means.
    if own is not None and own.value != JUST_ABSENT:
        found = resolved(m, own.present(), depth)
        obj = found.obj
        is_data = isinstance(obj, (Opaque, Instance, Container))
        if obj and is_data and not m.path(obj) and m.builder.predates_program(obj):
            obj.name = name
        return found
    return _starred(m, module, name, depth) if module.stars and depth < _LONGEST_REEXPORT else None


def _starred(m: Interpreter, module: Module, name: str, depth: int) -> Operand | None:
    """What an `import *` of the module gives it under this name."""
    providers = {each.path for each in m.project.resolver.star_providers(module.path, name)}
    for source in reversed(module.stars):
        if not isinstance(source, Module):
            if (
                library.is_modelled(m, f"{source.dotted}.{name}")
                and name not in library.NOT_STARRED
            ):
                return library.member(m, source, name)
            continue
        if source.path in providers or not m.policy.unused_stars_do_nothing:
            load(m, source)
        if source.path in providers and (found := global_name(m, source, name, depth + 1)):
            return found
    return None


def undefined(m: Interpreter, module: AbstractObject, name: str) -> Operand:
    """A name that nothing binds is an input, as in a notebook whose first cells are gone."""
    if name == "__name__":
        return constant(MAIN if module is m.checked_module else IMPORTED)
    # Importing a submodule binds its name in the package, and `import *` may hand that on.
    for package in (module, *module.stars) if isinstance(module, Module) else ():
        if isinstance(package, Module) and (inner := _submodule(m, package, name)):
            return inner
        if isinstance(package, Module) and package.is_unreadable:
            return _unseen_member(m, package, name)
    child = m.child(module, name)
    child.name = name
    return m.hooks.on_bind(m, name, reference(child, m.input(child)), Binding.VARIABLE)


def _submodule(m: Interpreter, package: Module, name: str) -> Operand | None:
    folder = locating.folder_of(package.path)
    path = m.project.around.submodule(folder, name) if folder else None
    found = m.project.resolver.module_at(path) if path else None
    if isinstance(found, targets.External):
        return reference(library.named(m, found.name))
    return reference(module_at(m, found.path)) if found else None


def member(m: Interpreter, module: Module, name: str, depth: int = 0) -> Operand:
    load(m, module)
    found = global_name(m, module, name, depth) or _submodule(m, module, name)
    if found is not None:
        return found
    return _unseen_member(m, module, name)


def _unseen_member(m: Interpreter, module: Module, name: str) -> Operand:
    return reference(library.named(m, f"{unread.package_name(module)}.{name}"))


def loaded(m: Interpreter, path: str) -> Module:
    load(m, module := module_at(m, path))
    return module


def load(m: Interpreter, module: Module) -> None:
    if module.loaded or not module.path.endswith(".py"):
        return
    module.loaded = True
    try:
        module.unit, module.body = m.project.parsed(module.path)
    except SourceError as error:
        module.is_unreadable = True
        unread.note_module(m, module, error)
        return
    builder = m.builder
    saved = builder.region, builder.allocation_scope, m.recursion_scope, m.unrolled, m.asking.inside
    m.recursion_scope, m.unrolled, m.asking.inside = None, 1, False
    with m.heap.permanently():
        if m.whole_module:
            builder.region, builder.allocation_scope = Region(), builder.prologue
        else:
            # To a function, what ran at import is an input. Those commands are not its own.
            m.builder = Builder(m.heap, m.effort)
        m.importing += 1
        with m.builder.nested() as region:
            run_module(m, module)
        m.importing -= 1
        _note_mappings(m, module)
        if m.whole_module:
            builder.imports.append(region.draft)
        else:
            forget_changing(m, module, m.project.changing(module.path))
    m.builder = builder
    builder.region, builder.allocation_scope, m.recursion_scope, m.unrolled, m.asking.inside = saved


def _note_mappings(m: Interpreter, module: Module) -> None:
    """Any mapping in a module's variables, classes and instances may be a registry."""
    found: list[AbstractObject] = [module]
    seen = {*found}
    for holder in found:
        for key, value in m.heap.cells.get(holder, {}).items():
            for obj in objects_in(value) if not str(key).startswith("<") else ():
                if obj in seen or not isinstance(obj, (Dict, Class, Instance, Opaque)):
                    continue
                seen.add(obj)
                found.append(obj)
                if isinstance(obj, Dict) or (isinstance(obj, Instance) and _is_dict(obj.dotted)):
                    is_empty = not containers.item_keys(m, obj)
                    grows = is_empty or key in m.project.changing(module.path)
                    m.mappings.setdefault(obj, (module.path, grows))


def _is_dict(dotted: str) -> bool:
    return dotted.lower().endswith("dict")


def module_frame(m: Interpreter, module: Module) -> StackFrame:
    span = Span(module.unit.source.path if module.unit else module.path, 1, 0, None)
    return StackFrame(module, Activation(MODULE, span, None), span)


def run_module(m: Interpreter, module: Module) -> None:
    frame = module_frame(m, module)
    with m.running(frame, Context()):
        if module is m.checked_module:
            frame.catcher = raising.new_catcher(m, module, is_try=False)
        m.exec_block(module.body.statements)


def forget_changing(m: Interpreter, root: AbstractObject, changing: frozenset[str]) -> None:
    """Make vague whatever the module's functions may have changed before the one analysed runs."""
    seen, pending = {root}, [(root, False)]
    while pending:
        obj, changed = pending.pop()
        if changed and isinstance(obj, Container):
            m.heap.set(obj, LENGTH, JUST_SCALAR)
            m.heap.set(obj, ANY, join(m.heap.get(obj, ANY) or JUST_SCALAR, JUST_SCALAR))
        key: Key
        for key in m.heap.keys(obj):
            value = m.heap.get(obj, key) or frozenset()
            changes = key in changing or (changed and isinstance(obj, Container))
            if changes and any(isinstance(atom, Known) or atom is ABSENT for atom in value):
                vague = frozenset(atom for atom in value if not isinstance(atom, Known))
                m.heap.set(obj, key, vague | JUST_SCALAR)
            for inner in objects_in(value):
                if inner not in seen and isinstance(inner, (Instance, Class, Container)):
                    seen.add(inner)
                    pending.append((inner, changes))
