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

_HEADINGS = ("status", "test set", "rows", "queries", "candidates", "margin", "if untouched")
_STYLES = {"leaked": PRIMARY, "reused": PRIMARY, "not judged": "yellow", "clean": "green"}
_WIDTH = 88


def holdouts_text(rows: Sequence[Row]) -> Iterator[Text]:
    if rows:
        cells = [_cells(row) for row in rows]
        widths = [max(map(cell_len, column)) for column in zip(_HEADINGS, *cells, strict=True)]
        yield Text(_line(_HEADINGS, widths), "bold")
        for row, own in zip(rows, cells, strict=True):
            line = Text(_line(own, widths))
            line.stylize(_STYLES[row.status], 0, len(row.status))
            yield line
            yield from _details(row)
            yield Text()
    yield Text(words.tally(rows))
    yield from map(Text, wrap(words.MEANING, _WIDTH) if rows else [])
    yield Text(words.CAVEAT)


def _cells(row: Row) -> tuple[str, ...]:
    return (
        row.status,
        visible(words.name(row)),
        words.number(row.rows),
        words.number(row.queries),
        words.candidates(row.bits),
        words.points(row.margin),
        words.points(row.margin_if_untouched),
    )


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
