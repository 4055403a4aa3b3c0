"""Source and settings in, results out. This is the one place where failures are caught.

flake8 imports this on every run. All else, even `results`, is imported for the first file that
passes the pre-filter.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from flake8_adaptivity.settings import Mode, Settings
from flake8_adaptivity.sources.prefilter import Prefilter, Relevance
from flake8_adaptivity.sources.source import Source

if TYPE_CHECKING:
    from flake8_adaptivity.cache.store import Cache
    from flake8_adaptivity.models.loader import Models
    from flake8_adaptivity.results import FileResult
    from flake8_adaptivity.sources.surroundings import Surroundings
    from flake8_adaptivity.stages import Stages

_FINDINGS_ALONE = Mode()


class Engine:
    """Serves one run, in which it remembers what it has seen of imported files."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def analyse(
        self, source: Source, mode: Mode = _FINDINGS_ALONE, around: Surroundings | None = None
    ) -> FileResult:
        """Never raises. `# noqa` and selections are the caller's job.

        With `around` it is a trial, of a text that need not be the file's: the cache is left alone.
        """
        return self._guarded(source, mode, None, None, around)

    def analyse_both(
        self, source: Source, mode: Mode = _FINDINGS_ALONE, around: Surroundings | None = None
    ) -> tuple[FileResult, FileResult]:
        """The usual result and the strict one. The strict analysis alone mostly tells both."""
        from dataclasses import replace

        if self.settings.strict:
            return (result := self.analyse(source, mode, around)), result
        strict = self._strict.analyse(source, mode, around)
        usual = strict.usual
        # Strict settings have more to follow, so a limit that they meet may not hold otherwise.
        if usual is None or any(each.code == "ADA901" for each in strict.findings):
            return self.analyse(source, mode._replace(few_options=False), around), strict
        kept = tuple(
            each
            for each in strict.findings
            if each.code == "ADA902" or (each.code, each.location) in usual
        )
        return replace(strict, findings=kept), strict

    def surroundings(self, **ways: Callable[..., object]) -> Surroundings:
        from flake8_adaptivity.sources.surroundings import Surroundings

        return Surroundings(self._prefilter, ways=ways)

    def check_parsed(self, source: Source, tree: ast.Module) -> FileResult | None:
        """For a script that is known to parse. None, at next to no cost, if it cannot matter."""
        relevance = None
        with suppress(Exception):  # The same failure is met again, and reported.
            relevance = self._prefilter.relevance(source)
            if not any(relevance) and "adaptivity" not in source.text:
                return None
        return self._guarded(source, _FINDINGS_ALONE, tree, relevance, None)

    def _guarded(
        self,
        source: Source,
        mode: Mode,
        tree: ast.Module | None,
        relevance: Relevance | None,
        around: Surroundings | None,
    ) -> FileResult:
        from flake8_adaptivity.rules import unanalysed_file

        try:
            if mode.force:
                relevance = Relevance("query" in source.text, True)
            relevance = relevance or self._prefilter.relevance(source)
            if around:
                result = self._stages.run(source, tree, relevance, mode, around)
            else:
                result = self._analyse(source, mode, tree, relevance)
        except Exception as error:
            result = unanalysed_file.failure(source, error)
        return result.with_findings([*result.findings, *unanalysed_file.skipped_cells(source)])

    def _analyse(
        self, source: Source, mode: Mode, tree: ast.Module | None, relevance: Relevance
    ) -> FileResult:
        from flake8_adaptivity.sources.surroundings import Surroundings

        cache = self.cache if any(relevance) and not mode.force else None
        known = cache and cache.recall(source, mode, relevance, Surroundings(self._prefilter))
        if known:
            return known
        from dataclasses import replace

        from flake8_adaptivity.sources.dependents import consulted

        around = Surroundings(self._prefilter, alone=mode.force)
        result = self._stages.run(source, tree, relevance, mode, around)
        result = replace(result, consulted=consulted(around.answers))
        if cache:
            cache.keep(source, mode, relevance, around, result)
        return result

    @cached_property
    def _strict(self) -> Engine:
        """An engine for the same run under strict settings."""
        return Engine(self.settings._replace(strict=True))

    @cached_property
    def _stages(self) -> Stages:
        from flake8_adaptivity.stages import Stages

        return Stages(self.settings, self._models, {})

    @cached_property
    def _models(self) -> Models:
        from flake8_adaptivity.models.loader import load_models

        return load_models(self.settings.models)

    @cached_property
    def _prefilter(self) -> Prefilter:
        libraries = self._models.own_libraries if self.settings.models else frozenset()
        return Prefilter(self.settings, libraries)

    @cached_property
    def cache(self) -> Cache | None:
        from flake8_adaptivity.cache.store import open_cache

        own = self._models.own if self.settings.models else []
        return open_cache(self.settings, [file.content for file in own])
