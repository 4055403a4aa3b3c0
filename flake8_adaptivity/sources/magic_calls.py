"""Take code out of the calls that nbconvert writes for magics, such as `run_cell_magic`."""

import ast
import re

from flake8_adaptivity.sources.cells import LINE_BREAK, Cell, Joined, read_cell
from flake8_adaptivity.sources.magics import holds_code
from flake8_adaptivity.sources.outline import parse_python
from flake8_adaptivity.sources.source import CellLine

# A line of the code, counted from 0, and a column in it.
_Place = tuple[int, int]

_OPENING = re.compile(r"""([uUrR]?)('''|\"\"\"|'|")""")
_CHARACTER = re.compile(
    r"""\\(?:N\{.*?\}|x..|u....|U........|[0-7]{1,3}|[\n\\'"abfnrtv])|.""", re.DOTALL
)


def unwrap_calls(joined: Joined) -> None:
    """Replace each call whose magic runs Python with that Python."""
    text = "\n".join(joined.code)
    if "get_ipython" not in text and "_magic(" not in text:
        return
    try:
        nodes = list(ast.walk(parse_python(text)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return  # The analysis meets the same error, and reports it.
    statements = {each.value: each for each in nodes if isinstance(each, ast.Expr | ast.Assign)}
    calls = [each for each in nodes if isinstance(each, ast.Call)]
    for call in sorted(calls, key=lambda each: (each.lineno, each.col_offset), reverse=True):
        if found := _as_typed(call):
            _unwrap(joined, statements.get(call), call, *found)
    joined.omitted.sort(key=lambda each: (each[0].cell or 0, each[0].line))


def _as_typed(call: ast.Call) -> tuple[str, ast.Constant] | None:
    """What the notebook had before the call's last string, and that string."""
    match call:
        case ast.Call(ast.Attribute(shell, method), [*others, ast.Constant(str()) as last]):
            match method, others:
                case "run_cell_magic", [ast.Constant(str(name)), ast.Constant(str(options))]:
                    return f"%%{name} {' '.join(options.split())}\n", last
                case "run_line_magic", [ast.Constant(str(name))]:
                    return f"%{name} ", last
                case "magic", [] if _is_ipython(shell):
                    return "" if str(last.value).startswith("%") else "%", last
                case "system" | "getoutput", [] if _is_ipython(shell):
                    return "!", last
    return None


def _is_ipython(shell: ast.expr) -> bool:
    return isinstance(shell, ast.Call) and ast.unparse(shell.func).endswith("get_ipython")


def _unwrap(
    joined: Joined, statement: ast.stmt | None, call: ast.Call, head: str, string: ast.Constant
) -> None:
    """`statement` is None for a call within an expression."""
    code = joined.code
    (first, start), (last, end) = _extent(code, statement or call)
    indentation, origin = code[first][:start], joined.origins[first]
    call_line, call_start = _extent(code, call)[0]
    typed, target = head + str(string.value), ""
    cell = read_cell(LINE_BREAK.split(typed))
    is_alone = not indentation.strip() and not holds_code(code[last][end:])
    if cell.has_code and not (statement and is_alone and call_line == first):
        cell = Cell([], fault=(1, "its call is not laid out as nbconvert writes it"))
    elif cell.has_code and call_start > start and not head.startswith("%%"):
        target = code[first][start:call_start]
        cell = read_cell(LINE_BREAK.split(typed := target + typed))
    gaps = [Cell([], each.omitted) for each in cell.lines if each.omitted]
    for gap in [*gaps, Cell([], cell.omitted, cell.fault and (1, cell.fault[1]))]:
        joined.name_gaps(origin.cell, origin.line, [origin.text], gap)
    if not cell.has_code:
        return
    places = [(first, column) for column in range(start, start + len(target))]
    inner = _places(code, string)
    places += [inner[0]] * len(head) + inner
    offsets = [0, *(each.end() for each in LINE_BREAK.finditer(typed))]
    origins = []
    for offset, python in zip(offsets, cell.lines, strict=True):
        own = places[offset + python.shift :][: len(python.text) + 1] or places[-1:]
        # The code of `x = %time f()` may start on another line of the file than `x` does.
        line = own[-1][0] if python.text else own[0][0]
        outer = joined.origins[line]
        columns = [outer.column(column) if at == line else 0 for at, column in own]
        columns[:0] = columns[:1] * len(indentation)
        origins.append(CellLine(outer.cell, outer.line, outer.text, columns=tuple(columns)))
    lines = [indentation + each.text for each in cell.lines]
    if comment := code[last][end:].strip():
        final = max(at for at, each in enumerate(lines) if each.strip())
        lines[final] += f"  {comment}"
    code[first : last + 1], joined.origins[first : last + 1] = lines, origins
    joined.is_read_only = True


def _extent(code: list[str], node: ast.expr | ast.stmt) -> tuple[_Place, _Place]:
    def place(line: int, offset: int) -> _Place:
        return line - 1, len(code[line - 1].encode()[:offset].decode(errors="replace"))

    end = place(node.end_lineno or node.lineno, node.end_col_offset or 0)
    return place(node.lineno, node.col_offset), end


def _places(code: list[str], string: ast.Constant) -> list[_Place]:
    """Where each character of a string's value is written, and where the value ends."""
    (first, start), (last, end) = _extent(code, string)
    written = [
        ((at, column), character)
        for at in range(first, last + 1)
        for column, character in enumerate(code[at] + "\n")
        if (first, start) <= (at, column) < (last, end)
    ]
    literal, length = "".join(character for _, character in written), len(str(string.value))
    if opening := _OPENING.match(literal):
        stop = len(literal) - len(opening[2])
        offsets = list(range(opening.end(), stop))
        if opening[1].lower() != "r":
            characters = _CHARACTER.finditer(literal, opening.end(), stop)
            offsets = [each.start() for each in characters if each[0] != "\\\n"]
        if len(offsets) == length:
            return [written[offset][0] for offset in (*offsets, stop)]
    return [(first, start)] * (length + 1)  # It is written as several strings.
