"""The table of holdouts for a terminal."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from rich.cells import cell_len
from rich.text import Text

from flake8_adaptivity.report import holdout_wording as words
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.report.excerpt import GUTTER, PRIMARY
from flake8_adaptivity.report.holdouts import Row
from flake8_adaptivity.report.wording import place

_STYLES = {"leaked": PRIMARY, "reused": PRIMARY, "not judged": "yellow", "clean": "green"}
_WIDTH = 88


def holdouts_text(rows: Sequence[Row]) -> Iterator[Text]:
    if rows:
        cells = [[*map(visible, words.cells(row))] for row in rows]
        columns = zip(words.HEADINGS, *cells, strict=True)
        widths = [max(map(cell_len, column)) for column in columns]
        yield Text(_line(words.HEADINGS, widths), "bold")
        for row, own in zip(rows, cells, strict=True):
            line = Text(_line(own, widths))
            line.stylize(_STYLES[row.status], 0, len(row.status))
            yield line
            yield from _details(row)
            yield Text()
    yield Text(words.tally(rows))
    yield from map(Text, wrap(words.MEANING, _WIDTH) if rows else [])
    yield Text(words.CAVEAT)


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    """Two columns of text on the left, and numbers on the right."""
    gaps = [" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True)]
    return "  ".join(
        cell + gaps[column] if column < 2 else gaps[column] + cell
        for column, cell in enumerate(cells)
    )


def _details(row: Row) -> Iterator[Text]:
    yield Text.assemble(("  from ", GUTTER), visible(place(row.origin, column=False)))
    for entry in row.entries:
        said = f"{words.entry_point(entry)}: {words.use(entry)}"
        yield Text.assemble(("  used by ", GUTTER), visible(said))
    for remark in words.remarks(row):
        yield Text(f"  {visible(remark)}")
