"""Read and analyse one file. This is all that a worker process does."""

import os
from dataclasses import replace
from typing import NamedTuple

from flake8_adaptivity.cli.fixing import Fixing
from flake8_adaptivity.engine import Engine
from flake8_adaptivity.results import FileResult, Finding, Revision
from flake8_adaptivity.settings import Mode, Settings
from flake8_adaptivity.sources.reading import decode_source, read_bytes
from flake8_adaptivity.sources.source import Source, SourceError


class Input(NamedTuple):
    """`data` is given for standard input."""

    path: str
    data: bytes | None = None


class Request(NamedTuple):
    settings: Settings
    mode: Mode = Mode()
    honour_noqa: bool = True
    count_strict: bool = False
    fixing: Fixing | None = None


class Outcome(NamedTuple):
    """The counts are of findings that were taken out of `result`. `source` needs `detail`."""

    result: FileResult
    source: Source | None = None
    empty: bool = False
    silenced: int = 0
    deselected: int = 0
    accepted: int = 0
    # The file's entries in the baseline that accept no finding.
    stale: int = 0
    # The findings that strict settings would give, if they were asked for.
    strict_findings: tuple[Finding, ...] = ()
    revision: Revision | None = None
    # Whether `strict_findings` lacks those that other values of options may bring.
    has_untried_options: bool = False


def examine(engine: Engine, request: Request, given: Input) -> Outcome:
    try:
        data = _read(given)
        source = decode_source(given.path, data)
    except SourceError as error:
        return Outcome(FileResult(given.path, error=str(error)))
    if request.count_strict:
        result, strict = engine.analyse_both(source, Mode(few_options=True))
    else:
        result, strict = engine.analyse(source, request.mode), FileResult(given.path)
    if not os.path.isabs(result.path):
        # The engine finds imports by absolute path, which would differ from machine to machine.
        result = result.respelled(
            lambda path: os.path.relpath(path) if os.path.isabs(path) else path
        )
    revision = None
    if request.fixing and result.findings:
        result, revision = request.fixing.run(engine, source, data, result)
    findings, stricter = result.findings, strict.findings
    gaps = tuple(each for each in findings if each.code == "ADA901")
    if (findings or stricter) and request.honour_noqa:
        from flake8_adaptivity.filtering.noqa import without_noqa

        findings, stricter = without_noqa(findings, source), without_noqa(stricter, source)
    return Outcome(
        replace(result, findings=findings, gaps=gaps, omitted=source.omitted),
        source if request.mode.detail and (findings or result.analyses or result.usages) else None,
        empty=not (source.text.strip() or source.skipped or source.omitted),
        silenced=len(result.findings) - len(findings),
        strict_findings=stricter,
        revision=revision,
        has_untried_options=strict.has_untried_options,
    )


def _read(given: Input) -> bytes:
    if given.data is not None:
        return given.data
    if os.path.isdir(given.path):
        try:
            os.listdir(given.path)
        except OSError as error:
            raise SourceError(f"cannot be listed: {error.strerror}") from None
    return read_bytes(given.path)
