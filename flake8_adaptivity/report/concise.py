"""Findings as flake8 prints them, one to a line."""

from collections.abc import Iterator, Sequence

from flake8_adaptivity.report.escaping import opening_path, visible
from flake8_adaptivity.report.wording import UNCHECKED, place
from flake8_adaptivity.results import FileResult


def concise_lines(results: Sequence[FileResult]) -> Iterator[str]:
    for result in results:
        if result.error:
            yield f"{opening_path(result.path)}:1:1: {UNCHECKED} {visible(result.error)}"
        for finding in result.findings:
            where = opening_path(place(finding.location))
            yield f"{where}: {finding.code} {visible(finding.message)}"
