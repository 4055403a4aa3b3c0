"""Offer a fix for each finding of a file, or apply them all. Nothing is written here.

The rewrites, and libcst with them, are imported only when the cache has no answer.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.engine import Engine
from flake8_adaptivity.fixes.document import Document
from flake8_adaptivity.fixes.importers import Importers
from flake8_adaptivity.results import FileResult, Finding, Fix, Revision
from flake8_adaptivity.sources.surroundings import Surroundings

if TYPE_CHECKING:
    from flake8_adaptivity.fixes.search import Reported, Search


class Fixer(NamedTuple):
    """Its methods take the `findings` that are to be mended: those that `reported` lets through."""

    engine: Engine
    importers: Importers
    reported: "Reported"

    def offer(self, document: Document, findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        """The same findings, each with its fix if it has one. Each fix is for the file as it is."""
        source, cache = document.source, self.engine.cache
        given = sha256(document.data).hexdigest(), findings
        if known := cache and cache.recall(source, "fixes", given, self._surroundings()):
            return known.findings
        around = self._surroundings()
        search = self.search(document, around)
        offered = []
        for finding in findings:
            found = search.fix(document, finding)
            fix = Fix(found.title, document.edits_to(found.document)) if found else None
            offered.append(replace(finding, fix=fix))
        if cache and not search.failures:
            cache.keep(source, "fixes", given, around, FileResult(source.path, tuple(offered)))
        return tuple(offered)

    def apply(self, document: Document, findings: Sequence[Finding]) -> Revision:
        """Each fix leaves fewer findings, so this ends, and with none that has a fix."""
        search, current, count = self.search(document), document, len(findings)
        applied: list[tuple[str, str]] = []
        while found := next(
            ((each, fixed) for each in findings if (fixed := search.fix(current, each))), None
        ):
            finding, rewritten = found
            applied.append((finding.code, rewritten.title))
            current = rewritten.document
            findings = search.verdict(current).reported
        failures = {f"{type(error).__name__}: {error}": None for error in search.failures}
        mended = count - len(findings)
        return Revision(document.data, current.data, tuple(applied), mended, tuple(failures))

    def search(self, document: Document, around: Surroundings | None = None) -> "Search":
        from flake8_adaptivity.fixes.search import Search

        known, path = around or self._surroundings(), os.path.abspath(document.source.path)
        return Search(self.engine, known, self.reported, lambda: known.ask("taken", path))

    def _surroundings(self) -> Surroundings:
        return self.engine.surroundings(taken=self.importers.names_taken_from)
