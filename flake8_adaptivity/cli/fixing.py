"""The part of examining a file that looks for fixes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.config.loading import Configuration
from flake8_adaptivity.engine import Engine
from flake8_adaptivity.results import FileResult, Finding, Revision
from flake8_adaptivity.sources.source import Source

if TYPE_CHECKING:
    from flake8_adaptivity.filtering.baseline import Baseline
    from flake8_adaptivity.fixes.importers import Importers


class Fixing(NamedTuple):
    """Fixes are offered with each finding, or `applied` in memory. `paths` are the command's."""

    configuration: Configuration
    baseline: "Baseline | None"
    paths: tuple[str, ...]
    applied: bool = False

    def reported(self, source: Source, findings: Sequence[Finding]) -> tuple[Finding, ...]:
        from flake8_adaptivity.filtering.noqa import without_noqa

        path = source.path
        heard = without_noqa(findings, source) if self.configuration.honours_noqa else findings
        selected = tuple(each for each in heard if self.configuration.reports(each.code, path))
        return self.baseline.new_findings(path, selected) if self.baseline else selected

    def run(
        self, engine: Engine, source: Source, data: bytes, result: FileResult
    ) -> tuple[FileResult, Revision | None]:
        wanted = self.reported(source, result.findings)
        if not wanted:
            return result, None
        from flake8_adaptivity.fixes.document import Document
        from flake8_adaptivity.fixes.fixer import Fixer

        fixer = Fixer(engine, _importers(engine, self.paths), self.reported)
        if self.applied:
            return result, fixer.apply(Document(source, data), wanted)
        offered = dict(zip(wanted, fixer.offer(Document(source, data), wanted), strict=True))
        return replace(result, findings=tuple(offered.get(f, f) for f in result.findings)), None


@lru_cache(maxsize=1)
def _importers(engine: Engine, paths: tuple[str, ...]) -> "Importers":
    """Like the engine, it serves one run."""
    from flake8_adaptivity.fixes.importers import Importers

    return Importers(paths)
