"""Say what a name refers to, through first-party imports, re-exports and base classes."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeGuard
from weakref import WeakKeyDictionary

from flake8_adaptivity.models.loader import has_shipped
from flake8_adaptivity.resolve.mro import linearise
from flake8_adaptivity.resolve.skeletons import Skeleton, Star
from flake8_adaptivity.resolve.targets import External, Module, Symbol, Target, Targets, Unreadable
from flake8_adaptivity.resolve.units import Unit, helper_unit
from flake8_adaptivity.resolve.vendored import library_module
from flake8_adaptivity.sources.locating import folder_of
from flake8_adaptivity.sources.source import SourceError
from flake8_adaptivity.sources.surroundings import Surroundings
from flake8_adaptivity.stack import import_quietly

if TYPE_CHECKING:
    from flake8_adaptivity.resolve.scopes import Binding, Position, Scope


class _Found(NamedTuple):
    """It is `certain` if the name is bound on every path, so that what came before is hidden."""

    targets: Targets = ()
    certain: bool = False


class _File:
    """What depends on one file's text alone, and so is shared by all the analyses of a run."""

    def __init__(self, unit: Unit, deep: bool) -> None:
        self.path = os.path.abspath(unit.source.path)
        self.skeleton = Skeleton(unit, deep)

    @cached_property
    def scopes(self) -> dict[int, Scope]:
        import_quietly("flake8_adaptivity.resolve.scopes")  # astroid is slow to import.
        from flake8_adaptivity.resolve.scopes import build_scopes

        return build_scopes(self.skeleton.module, self.path)


_FILES: WeakKeyDictionary[Unit, dict[bool, _File]] = WeakKeyDictionary()


def _file_of(unit: Unit, deep: bool = False) -> _File:
    files = _FILES.setdefault(unit, {})
    if deep not in files:
        files[deep] = _File(unit, deep)
    return files[deep]


class Resolver:
    """Resolves names for the analysis of one file, `entry`. Paths are absolute.

    An answer holds all that the name may be, latest binding first. It is empty for a built-in or
    a name that nothing binds. A top package that `is_library` is never taken for first-party.
    astroid is loaded when a name is first looked up in a first-party file.
    """

    def __init__(
        self,
        around: Surroundings,
        entry: Unit,
        is_library: Callable[[str], bool] = lambda top: False,
    ) -> None:
        self._around = around
        self._entry = os.path.abspath(entry.source.path)
        self._is_library = is_library
        self._units = {self._entry: entry}
        self._members: dict[tuple[str, str], _Found] = {}
        # What the search under way has met. On a cycle, only the outermost answer is complete.
        self._met: dict[tuple[str, str], _Found] = {}
        self._open_classes: set[Symbol] = set()
        self._offered: dict[str, set[str]] = {}
        self._imports: dict[tuple[str, str, int], Module | External] = {}
        self._modules: dict[str, Module | External] = {}
        self._providers: dict[tuple[str, str], tuple[Module, ...]] = {}

    def unit(self, path: str) -> Unit:
        """Raises SourceError."""
        if path not in self._units:
            self._units[path] = helper_unit(self._around.source(path))
        return self._units[path]

    def text(self, path: str) -> str:
        """A file's text, without parsing it. Empty if it cannot be read."""
        if path in self._units:
            return self._units[path].source.text
        try:
            return self._around.source(path).text
        except SourceError:
            return ""

    def resolve(self, path: str, dotted: str) -> Targets:
        """What a dotted name is in a module that has run to its end."""
        return self.attribute(Module(path), dotted)

    def resolve_import(self, path: str, module: str, level: int = 0, dotted: str = "") -> Targets:
        """What `from module import dotted` gives anywhere in the file, or else the module."""
        return self.attribute(self.module(path, module, level), dotted)

    def resolve_at(self, path: str, line: int, dotted: str) -> Targets:
        """What a dotted name is in a decorator of the def on this line, however deep it lies."""
        return self._in_header(_file_of(self.unit(path), deep=True).scopes[line], dotted)

    def module(self, path: str, name: str, level: int = 0) -> Module | External:
        """The module that an import in this file names. No file is read."""
        key = path, name, level
        if key not in self._imports:
            self._imports[key] = self._imported(path, name, level)
        return self._imports[key]

    def _imported(self, path: str, name: str, level: int) -> Module | External:
        top, found = name.partition(".")[0], None
        if level:
            found = self._around.relative(path, level, name)
        elif not self._is_library(top):
            found = self._around.module(name, path, self._entry, path)
            # A bare folder with a library's name, such as `wandb`, holds that library's output.
            if found and not found.endswith(".py") and has_shipped(top):
                found = None
        return self.module_at(found) if found else External("." * level + name)

    def module_at(self, path: str) -> Module | External:
        """A copy of a modelled library is that library, wherever in the project it lies."""
        if path not in self._modules:
            name = library_module(path, self._entry, self._names_in)
            self._modules[path] = Module(path) if name is None else External(name)
        return self._modules[path]

    def _names_in(self, folder: str) -> set[str]:
        """Large packages import lazily, so all the words of the `__init__.py` count."""
        if folder not in self._offered:
            words = re.findall(r"\w+", self.text(os.path.join(folder, "__init__.py")))
            self._offered[folder] = {*words, *self._around.submodules(folder)}
        return self._offered[folder]

    def modules_matching(self, path: str, pattern: str, level: int = 0) -> list[str]:
        """The first-party modules that an import in this file of a name like `nets.*` may give."""
        parts = pattern.split(".")
        known = next((at for at, part in enumerate(parts) if "*" in part), len(parts))
        if known or level:
            start = self.module(path, ".".join(parts[:known]), level)
            found = [start.path] if isinstance(start, Module) else []
        else:
            found = [] if parts[0] == "*" else [os.path.dirname(self._entry)]
        for part in parts[known:]:
            found = [
                inner.path
                for package in found
                for name in self.submodules(package)
                if fnmatchcase(name, part)
                for inner in self._submodule(package, name)
                if isinstance(inner, Module)
            ]
        return found

    def submodules(self, path: str) -> list[str]:
        folder = folder_of(path)
        return self._around.submodules(folder) if folder else []

    def attribute(self, target: Target, dotted: str) -> Targets:
        """What `target.dotted` is. A class has what it inherits too."""
        return self._follow((target,), dotted.split(".") if dotted else ())

    def bases(self, cls: Symbol) -> tuple[Targets, ...]:
        """What each base of a class may be. A computed or built-in one has no targets."""
        scope = self._scope_of(cls)
        return tuple(self._in_header(scope, base) if base else () for base in scope.bases)

    def mro(self, cls: Symbol) -> list[Target]:
        """The class and its ancestors. Where a base may be several things, all are among them."""

        def bases_of(target: Target) -> Targets:
            return _union(self.bases(target)) if _is_class(target) else ()

        start: Target = cls
        return linearise(start, bases_of)

    def star_providers(self, path: str, name: str) -> tuple[Module, ...]:
        """The first-party modules whose `import *` in this one may give the name, latest first.

        One that cannot be read is among them. Raises SourceError if this one cannot.
        """
        if (path, name) not in self._providers:
            self._providers[path, name] = tuple(dict.fromkeys(self._providing(path, name)))
        return self._providers[path, name]

    def _providing(self, path: str, name: str) -> Iterator[Module]:
        for star in reversed(_file_of(self.unit(path)).skeleton.stars):
            source = self.module(path, star.module, star.level)
            if isinstance(source, Module):
                found = self._starred(path, star, name)
                yield from [source] if found.targets else []
                if found.certain:
                    break

    def _follow(self, targets: Targets, names: Sequence[str]) -> Targets:
        for name in names:
            targets = _union(self._attribute(target, name) for target in targets)
        return targets

    def _attribute(self, target: Target, name: str) -> Targets:
        if isinstance(target, Module):
            return self._member(target.path, name).targets
        if isinstance(target, External):
            return (External(f"{target.name}.{name}", target.starred),)
        if isinstance(target, Unreadable):
            return (target,)
        found = self._class_member(target, name) if _is_class(target) else ()
        return found or (replace(target, attributes=(*target.attributes, name)),)

    def _class_member(self, cls: Symbol, name: str) -> Targets:
        own = self._bound(self._scope_of(cls), name)
        if own.certain or cls in self._open_classes:
            return own.targets
        self._open_classes.add(cls)
        try:
            targets, order = [own.targets], self.mro(cls)
            # If a base may be either of two classes, a member of one does not hide the other's.
            is_exact = all(
                len(b) < 2 for each in order if _is_class(each) for b in self.bases(each)
            )
            for each in order[1:]:
                if _is_class(each):
                    found = self._bound(self._scope_of(each), name)
                else:
                    found = _Found(self._attribute(each, name))
                targets.append(found.targets)
                if found.certain and is_exact:
                    break
            return _union(targets)
        finally:
            self._open_classes.remove(cls)

    def _scope_of(self, cls: Symbol) -> Scope:
        unit = self.unit(cls.path)
        return _file_of(unit).scopes.get(cls.line) or _file_of(unit, deep=True).scopes[cls.line]

    def _member(self, path: str, name: str) -> _Found:
        key = path, name
        if known := self._members.get(key) or self._met.get(key):
            return known
        is_outermost = not self._met
        # A cycle back to here finds the submodule, as `from . import name` does in a package.
        submodule = self._met[key] = _Found(self._submodule(path, name))
        try:
            found = self._global(path, name) if path.endswith(".py") else _Found()
            if not found.certain:
                found = _Found(_union([found.targets, submodule.targets]))
            (self._members if is_outermost else self._met)[key] = found
            return found
        finally:
            if is_outermost:
                self._met.clear()

    def _submodule(self, path: str, name: str) -> Targets:
        folder = folder_of(path)
        found = self._around.submodule(folder, name) if folder else None
        return (self.module_at(found),) if found else ()

    def _global(self, path: str, name: str) -> _Found:
        try:
            file = _file_of(self.unit(path))
        except SourceError as error:
            return _Found((Unreadable(path, str(error)),))
        found = self._bound(file.scopes[0], name)
        line = file.skeleton.declared.get(name)
        if line is None:
            return found
        return _Found((*found.targets, Symbol(path, name, line, "variable")), found.certain)

    def _in_header(self, definition: Scope, dotted: str) -> Targets:
        """Look a name up as Python does when it meets a def or a class."""
        name, *rest = dotted.split(".")
        scope, targets = definition.parent, []
        before: Position | None = definition.position
        while scope is not None:
            if scope is definition.parent or scope.is_function or scope.parent is None:
                found = self._bound(scope, name, before)
                targets.append(found.targets)
                if found.certain:
                    break
            # A function runs later, when the scopes around it may have bound more.
            before = None if scope.is_function or before is None else scope.position
            scope = scope.parent
        return self._follow(_union(targets), rest)

    def _bound(self, scope: Scope, name: str, before: Position | None = None) -> _Found:
        """What the scope's statements bind the name to, back to the last that is certain to."""
        steps: list[tuple[Position, Binding | Star]]
        steps = [(binding.position, binding) for binding in scope.bindings(name)]
        if scope.parent is None:
            stars = _file_of(self.unit(scope.path)).skeleton.stars
            steps += [((star.line, star.column), star) for star in stars]
        targets = []
        for position, step in sorted(steps, key=lambda step: step[0], reverse=True):
            if before is not None and position >= before:
                continue
            if isinstance(step, Star):
                found = self._starred(scope.path, step, name)
            elif isinstance(step.value, Symbol):
                found = _Found((step.value,), step.certain)
            else:
                imported = self.resolve_import(scope.path, *step.value)
                found = _Found(imported, step.certain and bool(imported))
            targets.append(found.targets)
            if found.certain:
                return _Found(_union(targets), True)
        return _Found(_union(targets))

    def _starred(self, path: str, star: Star, name: str) -> _Found:
        source = self.module(path, star.module, star.level)
        if isinstance(source, External):
            return _Found((External(f"{source.name}.{name}", starred=True),))
        if not source.path.endswith(".py"):
            return _Found(self._submodule(source.path, name))
        try:
            unit = self.unit(source.path)
        except SourceError as error:
            return _Found((Unreadable(source.path, str(error)),))
        skeleton = _file_of(unit).skeleton
        if not skeleton.exports(name):
            return _Found()
        found = self._member(source.path, name)
        return _Found(found.targets, found.certain and star.certain and not skeleton.lists_more)


def _is_class(target: Target) -> TypeGuard[Symbol]:
    return isinstance(target, Symbol) and target.kind == "class" and not target.attributes


def _union(groups: Iterable[Targets]) -> Targets:
    return tuple(dict.fromkeys(target for group in groups for target in group))
