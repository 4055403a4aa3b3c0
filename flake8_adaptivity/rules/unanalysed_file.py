"""ADA901: a whole file, or a cell of a notebook, could not be analysed."""

from flake8_adaptivity.effort import TooMuchWork
from flake8_adaptivity.results import FileResult, Finding
from flake8_adaptivity.sources.source import Source, SourceError


def failure(source: Source, error: Exception) -> FileResult:
    if isinstance(error, SourceError | TooMuchWork):
        reason, remedy = str(error), "simplify or split it, or check it by hand"
    elif isinstance(error, RecursionError | MemoryError):
        reason, remedy = "it is too large or too deeply nested", "split it, or check it by hand"
    else:
        detail = " ".join(str(error).split())[:80]
        reason, remedy = (
            f"of an internal error ({type(error).__name__}: {detail})",
            "please report it",
        )
    problem = f"this file was not analysed, because {reason}"
    return FileResult(source.path, (Finding("ADA901", source.locate(1), problem, remedy),))


def skipped_cells(source: Source) -> list[Finding]:
    return [
        Finding("ADA901", place, f"this cell was left out: {reason}", "mend it to have it checked")
        for place, reason in source.skipped
    ]
