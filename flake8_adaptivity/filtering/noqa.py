"""`# noqa` comments, judged by flake8's own code so that the two tools always agree."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

from flake8.processor import FileProcessor
from flake8.violation import Violation

from flake8_adaptivity.results import Finding, Location
from flake8_adaptivity.sources.source import Source

# FileProcessor reads these, though only the last matters here.
FLAKE8_OPTIONS = Namespace(
    hang_closing=False,
    indent_size=4,
    max_line_length=79,
    max_doc_length=None,
    verbose=0,
    disable_noqa=False,
)


def without_noqa(findings: Sequence[Finding], source: Source) -> tuple[Finding, ...]:
    """A comment counts on any line where a release may have reported the same cause."""
    processor = FileProcessor(source.path, FLAKE8_OPTIONS, [f"{line}\n" for line in source.lines])
    if processor.should_ignore_file():
        return ()

    def silences(code: str, at: Location) -> bool:
        number = source.line_of(replace(at, path=source.path)) or 0
        # A skipped cell is missing from the joined text, so its own line is searched as well.
        text = f"{processor.noqa_line_for(number) or ''}\n{at.text}"
        violation = Violation(code, at.path, at.line, at.column, "", text)
        return bool(violation.is_inline_ignored(disable_noqa=False))

    taken = {(each.location.cell, each.location.line): each for each in findings}

    def is_silenced_elsewhere(finding: Finding) -> bool:
        """A comment on the line of another finding is meant for that one."""
        return any(
            taken.get((at.cell, at.line), finding) is finding
            and silences(code, at)
            # A bare `noqa` where another rule would have reported is taken to be for other linters.
            and (code == finding.code or not silences("", at))
            for code, at in finding.cause.places
        )

    return tuple(
        finding
        for finding in findings
        if not silences(finding.code, finding.location) and not is_silenced_elsewhere(finding)
    )
