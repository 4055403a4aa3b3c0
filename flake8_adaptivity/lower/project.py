"""The files that one analysis may look into, with their summaries and their call graph."""

import os
from functools import lru_cache, partial

from flake8_adaptivity.lower.run import OptionTable, Run
from flake8_adaptivity.models.loader import Models
from flake8_adaptivity.resolve.marks import query_functions
from flake8_adaptivity.resolve.resolver import Resolver
from flake8_adaptivity.resolve.units import Unit
from flake8_adaptivity.settings import Settings
from flake8_adaptivity.sources.glance import COMMON_NAMES, learning_libraries
from flake8_adaptivity.sources.prefilter import Relevance
from flake8_adaptivity.sources.source import Source
from flake8_adaptivity.sources.surroundings import Surroundings
from flake8_adaptivity.summaries.callgraph import CallGraph, Hints
from flake8_adaptivity.summaries.effects import Summaries
from flake8_adaptivity.summaries.library import library_of
from flake8_adaptivity.summaries.registrations import Registrations
from flake8_adaptivity.syntax import tree
from flake8_adaptivity.syntax.parsing import parse_module


class Project:
    """`unit` is the checked file. Paths are absolute."""

    def __init__(
        self,
        unit: Unit,
        relevance: Relevance,
        settings: Settings,
        models: Models,
        around: Surroundings,
        hints: Hints,
        run: Run | None = None,
    ) -> None:
        unit.check_size()
        self.unit = unit
        self.relevance = relevance
        self.settings = settings
        self.models = models
        self.around = around
        self.path = os.path.abspath(unit.source.path)
        self.resolver = Resolver(around, unit, partial(_is_library, models))
        self.calls = CallGraph(self.resolver, library_of(models), hints)
        self.summaries = Summaries(self.calls)
        self.registrations = Registrations(self.calls, self.path)
        self.run = run or Run()
        self.notes_unseen_calls = settings.strict
        self.option_files: dict[tuple[object, ...], OptionTable] = {}
        self.recursive: set[tree.Function] = set()
        # The functions at the top of large call trees, which are never worth lowering twice.
        self.shared: set[tree.Function] = set()
        self._query_functions: dict[Unit, set[int]] = {}
        self._parsed: dict[str, tuple[Unit, tree.Body]] = {}

    def parsed(self, path: str) -> tuple[Unit, tree.Body]:
        """Raises SourceError."""
        if path not in self._parsed:
            unit = self.resolver.unit(path)
            body = parse_module(unit.source, unit.outline) if unit is self.unit else _parse(unit)
            self._parsed[path] = unit, body
        return self._parsed[path]

    def query_functions(self, unit: Unit) -> set[int]:
        if unit not in self._query_functions:
            named = self.settings.query_functions
            self._query_functions[unit] = query_functions(unit, named, self.around)
        return self._query_functions[unit]

    def changing(self, path: str) -> frozenset[str]:
        """The globals and attributes that a module's functions may change."""
        return self.calls.module(path).changing

    def source_of(self, path: str) -> Source:
        found = self._parsed.get(os.path.abspath(path))
        return (found[0] if found else self.unit).source


def _is_library(models: Models, top: str) -> bool:
    """A library's own examples sit beside its source, but its model says more than its code."""
    is_known = top in learning_libraries() or models.has_trait(top, "third_party")
    return top in models.own_libraries or (is_known and top not in COMMON_NAMES)


@lru_cache(maxsize=64)
def _parse(helper: Unit) -> tree.Body:
    """A helper has one unit for as long as its text is the same."""
    return parse_module(helper.source, helper.outline)
