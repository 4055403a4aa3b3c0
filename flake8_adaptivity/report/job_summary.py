"""The table of holdouts and the findings in Markdown, for the summary of a CI job.

All that can hold users' text is a code span, in which GitHub sees no markup, link or mention.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from flake8_adaptivity.plurals import counted
from flake8_adaptivity.report import holdout_wording as words
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.report.holdouts import Row, table
from flake8_adaptivity.report.wording import place
from flake8_adaptivity.results import FileResult

# GitHub drops a step's whole summary if it passes 1 MiB. There are three tables.
LARGEST_TABLE = 300_000


def job_summary(results: Sequence[FileResult], closing: str) -> str:
    """`closing` says how much was seen, and holds no text of the user's."""
    rows = table(results)
    findings = [
        (finding.code, _code(place(finding.location, column=False)), _code(finding.message))
        for result in results
        for finding in result.findings
    ]
    errors = [(_code(result.path), _code(result.error)) for result in results if result.error]
    holdouts = _table((*words.HEADINGS, "from", "uses"), [_cells(row) for row in rows])
    blocks = ["## flake8-adaptivity", closing, "### Test sets", words.tally(rows)]
    if rows:
        blocks += [holdouts, f"{words.MEANING} {words.CAVEAT}"]
    if findings:
        blocks += ["### Findings", _table(("code", "place", "message"), findings)]
    if errors:
        blocks += ["### Not checked", _table(("file", "cause"), errors)]
    return "".join(f"\n{block}\n" for block in blocks)


def _cells(row: Row) -> tuple[str, ...]:
    status, name, *numbers = words.cells(row)
    uses = [f"{_code(words.entry_point(entry))}: {words.use(entry)}" for entry in row.entries]
    notes = "<br>".join([*uses, *map(_code, words.remarks(row))])
    return status, _code(name), *numbers, _code(place(row.origin, column=False)), notes


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = list(_within_limit(map(_line, rows)))
    text = "\n".join([_line(headings), _line(["---"] * len(headings)), *lines])
    if left_out := len(rows) - len(lines):
        text += f"\n\nThere is no room for {counted(left_out, 'more row')}."
    return text


def _within_limit(lines: Iterable[str]) -> Iterator[str]:
    size = 0
    for line in lines:
        size += len(line.encode()) + 1
        if size > LARGEST_TABLE:
            return
        yield line


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _code(text: str) -> str:
    """A table is split at its bars before its code spans are read."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    escaped = visible(text).replace("|", "\\|")
    return f"{fence} {escaped} {fence}"
