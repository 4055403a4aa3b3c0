"""Which of a project's files use some others, as far as their text tells. Paths are absolute."""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import PurePath
from typing import NamedTuple

from flake8_adaptivity.sources import locating
from flake8_adaptivity.sources.configuration.documents import SUFFIXES
from flake8_adaptivity.sources.configuration.finding import ending_of
from flake8_adaptivity.sources.glance import added_folders, imported_modules
from flake8_adaptivity.sources.reading import read_source
from flake8_adaptivity.sources.source import SourceError
from flake8_adaptivity.sources.surroundings import Answers

_COMPUTED_IMPORT = ("import_module", "__import__", "sys.modules", "pydoc", "exec(")
_QUOTED_NAME = re.compile(r"""["'}]\s*(?:(?:from|import) +)?([\w.]+)""")
_JSON_NAME = re.compile(r"(?:%s)?([\w.-]*\.json)$")
# Code that reads a format need not name the file, so any importer of these may be concerned.
_READERS = {
    "yaml": ("yaml", "ruamel", "omegaconf", "hydra"),
    "toml": ("toml", "tomli", "tomllib"),
}


class Dependents(NamedTuple):
    """Only an analysis can tell whether the `possible` ones read a changed or a `certain` file."""

    certain: set[str]
    possible: set[str]


class _Import(NamedTuple):
    importer: str
    level: int
    name: str


def find_dependents(changed: Collection[str], files: Iterable[str]) -> Dependents:
    """Those of `files` that use a changed one, however indirectly. It need no longer exist."""
    imports, suspects = _Imports(), set()
    words = {word for path in changed for word in _words_for(path)}
    jsons = [path for path in changed if path.endswith(SUFFIXES["json"])]
    for path in files:
        with suppress(SourceError):
            text = read_source(path).text
            imports.add(path, text)
            if any(word in text for word in words) or (jsons and _may_name(text, jsons)):
                suspects.add(path)
    suspects |= imports.importing({name for path in changed for name in _readers_of(path)})
    certain = imports.reaching(changed, only_certain=True)
    suspects |= imports.computing({*certain, *suspects})
    possible = imports.reaching({*certain, *suspects}, only_certain=False)
    return Dependents(certain.difference(changed), possible - certain)


def consulted(answers: Answers) -> tuple[str, ...]:
    """The files that an analysis read, and a glob for each that it looked for in vain."""
    found = set()
    for question, answer in answers.items():
        match question:
            case ("text" | "configuration", path, *_):
                found.add(path)
            case ("files", pattern, form, _) if not answer:
                ending = ending_of(pattern)
                found.update(ending + suffix * ending.endswith("*") for suffix in SUFFIXES[form])
            case ("module", name, *_) if answer is None:
                found.add(f"*/{name.replace('.', '/')}.py")
    return tuple(sorted(found))


def _words_for(path: str) -> tuple[str, ...]:
    folder, name = os.path.split(path)
    if name.endswith(".py"):
        # Hydra imports what its configuration names.
        return f"{os.path.basename(folder)}.{name.removesuffix('.py')}", "hydra.utils"
    # A yacs configuration reads a file by a method, whatever its user imports.
    by_method = ["merge_from_file"] if "yaml" in _readers_of(path) else []
    return f"{name}'", f'{name}"', *by_method


def _readers_of(path: str) -> list[str]:
    if re.search(r"(?:^|[/\\])\.\w", os.path.relpath(path)):
        return []  # The analysis finds a hidden file, such as a CI workflow, only by its name.
    return [name for form in _READERS if path.endswith(SUFFIXES[form]) for name in _READERS[form]]


def _may_name(text: str, jsons: list[str]) -> bool:
    """Whether the text spells the end of such a file's name, or its folder."""
    if "json" not in text:
        return False
    ends = [match.end() - 1 for match in re.finditer(r"""\.json["']""", text)]
    tails = tuple(tail for end in ends for tail in _JSON_NAME.findall(text[max(0, end - 99) : end]))
    folders = {os.path.basename(os.path.dirname(path)) for path in jsons}
    spellings = [folder + mark for folder in folders for mark in "/\"'"]
    return any(path.endswith(tails) for path in jsons) or any(each in text for each in spellings)


class _Imports:
    """Indexed by the last part of the name, so that only those that may matter are resolved."""

    def __init__(self) -> None:
        # The files that compute an import, by their folders and by the words that they quote.
        self._computing: dict[str, list[str]] = defaultdict(list)
        self._by_name: dict[str, list[_Import]] = defaultdict(list)
        self._added: dict[str, tuple[str, ...]] = {}
        self._roots: dict[str, tuple[str, ...]] = {}

    def add(self, path: str, text: str) -> None:
        self._added[path] = added_folders(text)
        if any(word in text for word in _COMPUTED_IMPORT):
            quoted = {part for name in _QUOTED_NAME.findall(text) for part in name.split(".")}
            for key in {os.path.dirname(path), *quoted}:
                self._computing[key].append(path)
        for level, name in _with_packages(imported_modules(text)):
            meant = _relative_module(path, level, name) if level else name.replace(".", os.sep)
            self._by_name[os.path.basename(meant)].append(_Import(path, level, name))

    def importing(self, packages: Iterable[str]) -> set[str]:
        imports = (each for package in packages for each in self._by_name.get(package, ()))
        return {each.importer for each in imports if not each.level and "." not in each.name}

    def reaching(self, starts: Iterable[str], *, only_certain: bool) -> set[str]:
        """The starts, and all that import them."""
        pending = list(starts)
        seen = set(pending)
        for path in pending:
            for importer, is_certain in self._importers(path, seen):
                if is_certain or not only_certain:
                    seen.add(importer)
                    pending.append(importer)
        return seen

    def computing(self, paths: Iterable[str]) -> set[str]:
        """The files that may import one of these by a computed name.

        Such a file lies beside the module, or quotes its package or the first part of its name.
        """
        found: set[str] = set()
        for module in (PurePath(_module(path)) for path in paths if path.endswith(".py")):
            found.update(self._computing[str(module.parent)], self._computing[module.parent.name])
            for top in (module, *module.parents[:-1]):
                quoting = self._computing[top.name]
                found.update(each for each in quoting if str(top.parent) in self._roots_of(each))
        return found

    def _importers(self, path: str, seen: set[str]) -> Iterator[tuple[str, bool]]:
        if not path.endswith(".py"):
            return
        module = _module(path)
        for importer, level, name in self._by_name.get(os.path.basename(module), ()):
            if importer in seen:
                continue
            if level:
                if _relative_module(importer, level, name) == module:
                    yield importer, True
                continue
            root = module.removesuffix(os.sep + name.replace(".", os.sep))
            if root == module:
                continue
            roots = self._roots_of(importer)
            found = locating.find_module(name, roots, importer)
            if found == path or (root in roots and not os.path.exists(path)):
                yield importer, True
            elif not (found or "").endswith(".py") and not _is_standard(name):
                yield importer, False  # It may be found beside the script that is run.

    def _roots_of(self, path: str) -> tuple[str, ...]:
        folder = os.path.dirname(path)
        if folder not in self._roots:
            self._roots[folder] = locating.search_roots(path)
        return self._roots[folder] + locating.added_roots(path, self._added[path])


def _with_packages(modules: Iterable[tuple[int, str]]) -> set[tuple[int, str]]:
    """To import `a.b` is to run `a/__init__.py` too."""
    return {
        (level, name.rsplit(".", cut)[0])
        for level, name in modules
        for cut in range(name.count(".") + 1)
    }


def _is_standard(name: str) -> bool:
    return name.partition(".")[0] in sys.stdlib_module_names


def _module(path: str) -> str:
    return path.removesuffix(".py").removesuffix(os.sep + "__init__")


def _relative_module(importer: str, level: int, name: str) -> str:
    """Its path without `.py`, whether or not it exists."""
    return os.path.normpath(os.path.join(importer, *[os.pardir] * level, *name.split(".")))
