"""Findings as the workflow commands that GitHub Actions turns into annotations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from flake8_adaptivity.report.anchors import Anchors
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.report.omissions import omissions
from flake8_adaptivity.report.wording import line_name, place, step_label
from flake8_adaptivity.results import FileResult


def annotations(results: Sequence[FileResult]) -> str:
    return "".join(_commands(results, Anchors()))


def _commands(results: Sequence[FileResult], anchors: Anchors) -> Iterator[str]:
    for result in results:
        file = anchors.path(result.path).as_posix()
        if result.error:
            message = f"{file}: {result.error}"
            yield _command("error", {"file": file, "title": "flake8-adaptivity"}, [message])
        for finding in result.findings:
            at = anchors.in_file(finding.location)
            properties = {
                "file": file,
                "line": at.line,
                "col": at.column,
                "endColumn": at.end_column,
                "title": finding.code,
            }
            chain = [
                f"{step_label(number, step)} ({line_name(step.location, at.path)})"
                for number, step in enumerate(finding.chain, 1)
            ]
            # The job's log shows the message alone, and past ten annotations nothing else does.
            where = place(replace(finding.location, path=file))
            message = f"{where}: {finding.code} {finding.message}"
            fix = [f"fix, with `check --fix`: {finding.fix.title}"] if finding.fix else []
            yield _command("warning", properties, [message, *chain, *fix])
    if omitted := omissions(results):
        yield _command("notice", {"title": "flake8-adaptivity"}, [omitted])


def _command(level: str, properties: Mapping[str, object], lines: Sequence[str]) -> str:
    listed = ",".join(
        f"{name}={_escape(str(value)).replace(':', '%3A').replace(',', '%2C')}"
        for name, value in properties.items()
    )
    return f"::{level} {listed}::{'%0A'.join(map(_escape, lines))}\n"


def _escape(text: str) -> str:
    return visible(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))
