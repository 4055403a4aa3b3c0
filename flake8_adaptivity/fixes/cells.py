"""Carry the changes to a notebook's joined code back to its cells."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from flake8_adaptivity.fixes.lines import Change, Dropped, shared_end
from flake8_adaptivity.sources.magics import OPAQUE_VALUE
from flake8_adaptivity.sources.source import Source

# What a cell under one of these binds is lost, or what it prints is hidden.
_SEALED = re.compile(r"\s*%%(?:timeit|capture|memit)")
_GOES_ON = re.compile(r"[\s)\]}]|(?:else|elif|except|finally)\b")


def changes_by_cell(source: Source, changes: Sequence[Change]) -> dict[int, list[Change]]:
    """Raises Dropped where a magic or a shell line would not survive."""
    found: dict[int, list[Change]] = defaultdict(list)
    for change in changes:
        for at, removed, lines in _steps(source, change, changes):
            origin = source.cell_lines[at]
            start = origin.line if removed is None else origin.line - 1
            found[origin.cell].append(Change(start, start + (removed or 0), lines))
    return {cell: sorted(each, key=lambda change: change[:2]) for cell, each in found.items()}


def _steps(
    source: Source, change: Change, changes: Sequence[Change]
) -> Iterator[tuple[int, int | None, Sequence[str]]]:
    """A joined line, how many lines go from there (None to insert after it), and what comes."""
    start, end, lines = change
    if end - start == 1 == len(lines) and source.lines[start].strip():
        yield start, 1, [_as_shown(source, start, lines[0])]
        return
    if any(OPAQUE_VALUE in line for line in lines):
        raise Dropped("it copies a magic or a shell line")
    replaced = [at for at in range(start, end) if source.lines[at].strip()]
    if any(_is_magic(source, at) for at in replaced):
        raise Dropped("it moves a magic or a shell line")
    # A cell magic is a blank line of the joined code, which a statement may have taken along.
    yield from ((at, 1, []) for at in range(start, end) if not _is_magic(source, at))
    if replaced:
        yield replaced[0], 0, _with_margin(source, replaced[0], lines)
    elif lines:
        yield from _inserted(source, change, changes)


def _inserted(
    source: Source, change: Change, changes: Sequence[Change]
) -> Iterator[tuple[int, int | None, Sequence[str]]]:
    start, _, lines = change
    code = [at for at, line in enumerate(source.lines) if line.strip()]
    before = max((at for at in code if at < start), default=None)
    after = min((at for at in code if at >= start), default=None)
    cells = {source.cell_lines[at].cell for at in (before, after) if at is not None}
    if before is not None and after is not None and len(cells) == 1:
        yield start, 0, _with_margin(source, before, lines)
        return
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if not filled:
        return
    edits = [each for each in changes if each != change]
    if after is not None and (
        before is None or _belongs_below(source, before, after, lines, edits)
    ):
        yield after, 0, _with_margin(source, after, lines[filled[0] :])
    elif before is not None:
        is_apart = start > before + 1 and source.cell_lines[before + 1].line > 1
        gap = [""] if is_apart and not filled[0] else []
        yield before, None, _with_margin(source, before, [*gap, *lines[: filled[-1] + 1]])


def _belongs_below(
    source: Source, before: int, after: int, lines: Sequence[str], edits: Sequence[Change]
) -> bool:
    """Between two cells, new code stays with what it is made from, unless it serves the next."""
    code = "\n".join(lines).strip("\n")
    if _GOES_ON.match(code):
        return False
    try:
        new = ast.parse(code)
    except SyntaxError:
        return True  # It opens a block, or decorates what follows.
    (above, is_sealed_above), (below, is_sealed_below) = _cell(source, before), _cell(source, after)
    if is_sealed_above or is_sealed_below:
        return not is_sealed_below
    if _names(new, ast.Store).isdisjoint(_names(below, ast.Load) | _added(source, after, edits)):
        return False
    return _shows_a_value(above) or _names(new, ast.Load).isdisjoint(_names(above, ast.Store))


def _added(source: Source, at: int, edits: Sequence[Change]) -> set[str]:
    """The words that the edits bring into the cell that holds a line."""
    cell, lines = source.cell_lines[at].cell, source.cell_lines
    inside = (each for each in edits if at <= each.start < len(lines))
    added = (line for each in inside if lines[each.start].cell == cell for line in each.lines)
    return set(re.findall(r"\w+", " ".join(added)))


def _cell(source: Source, at: int) -> tuple[ast.Module, bool]:
    """The code of the cell that holds a line, and whether a cell magic seals it."""
    lines = [
        (python, each.text)
        for python, each in zip(source.lines, source.cell_lines, strict=False)
        if each.cell == source.cell_lines[at].cell
    ]
    tree = ast.parse("\n".join(python for python, _ in lines))
    return tree, any(_SEALED.match(shown) for _, shown in lines)


def _names(tree: ast.AST, context: type[ast.expr_context]) -> set[str]:
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, context)}


def _shows_a_value(cell: ast.Module) -> bool:
    match cell.body[-1:]:
        case [ast.Expr(ast.Call(ast.Name("print" | "display")))]:
            return False
        case [ast.Expr()]:
            return True
    return False


def _is_magic(source: Source, at: int) -> bool:
    return source.cell_lines[at].text.strip() != source.lines[at].strip()


def _with_margin(source: Source, at: int, lines: Sequence[str]) -> list[str]:
    """A whole cell may be indented."""
    shown = source.cell_lines[at]
    margin = "" if _is_magic(source, at) else shown.text[: shown.shift]
    return [line and margin + line for line in lines]


def _as_shown(source: Source, at: int, new: str) -> str:
    """An edited line, with the `%time` or the like that stood in front of its code."""
    if not _is_magic(source, at):
        return _with_margin(source, at, [new])[0]
    shown, old = source.cell_lines[at].text, source.lines[at]
    shared = len(shared_end(shown, old))
    head = old[: len(old) - shared]
    try:
        ast.parse(new.strip())  # A line magic ends with its line.
    except SyntaxError:
        raise Dropped("it breaks a magic over several lines") from None
    if not new.startswith(head) or old.strip() == "pass" or OPAQUE_VALUE in old:
        raise Dropped("it changes a magic or a shell line")
    return shown[: len(shown) - shared] + new[len(head) :]
