"""IPython's syntax as plain Python, line for line, so that positions survive.

IPython's own transformer is no use here: it turns `%time x = f()` into a call on a string.
"""

import re
from typing import NamedTuple

# The magics that run their argument or body in the notebook's kernel, each with the letters of
# its options that take a value.
RUNS_PYTHON = {
    "time": "",
    "timeit": "nrpv",
    "prun": "lsTD",
    "capture": "",
    "debug": "b",
    "memit": "rti",
    "lprun": "fmDTu",
    "mprun": "fT",
    "snakeviz": "",
    "pyinstrument": "",
    "wandb": "",
    "pretty": "",
}
# As cell magics, these also run a statement that follows on their own line.
_WITH_SET_UP = ("%%timeit", "%%prun", "%%debug")
# The cell magics of Spark's kernels whose body is Python, in a notebook of any language.
PYTHON_CELLS = ("%%pyspark", "%%local", "%python", "%py")
# Its body is in the language of the session, which the notebook need not state.
SPARK_CELL = "%%spark"
# Databricks gives a cell's language with one percent sign. Elsewhere some are line magics.
LANGUAGE_LINES = ("%sql", "%scala", "%r", "%sh", "%fs", "%run", "%skip")
PROSE_CELLS = ("%md", "%md-sandbox", "%%markdown")
# Stands for the result of a shell line or a magic: a call that the analysis cannot see into.
OPAQUE_VALUE = "get_ipython()"

MAGIC = re.compile(r"\s*(%%?[\w-]*)(.*)")
SPARK_SQL = re.compile(r"(?:-c|--context)[ =]*sql\b")
LINE_MAGIC = re.compile(r"%(\w+)[ \t]+")
OPTION = re.compile(r"--[\w-]+(?:=\S*)?[ \t]+|-([A-Za-z]+)(\S*)[ \t]+")
OPTION_VALUE = re.compile(r"\S+[ \t]+")
ASSIGNED_ESCAPE = re.compile(r"""(?:[\w.,*()\[\] \t]|"\w*"|'\w*')+=[ \t]*(?=!|%\w)""")
HELP = re.compile(r"[\w.*%\[\]()'\"-]+[ \t]*\?\??[ \t]*$")
PROMPT = re.compile(r">>>(?: |$)|\.\.\.(?: |$)|In \[\d+\]: | *\.{3,}:(?: |$)")
AUTOMAGIC = re.compile(
    r"(?:pip3?|conda|mamba|uv|cd|ls|ll|pwd|cat|cp|mv|rm|mkdir|rmdir|env|set_env|run|load|load_ext"
    r"|reload_ext|autoreload|matplotlib|pylab|config|history|whos?|reset|store|time|timeit)\s"
)
LEXEME = re.compile(r"""\\.?|\"\"\"|'''|["'#()\[\]{}]""")


class PythonLine(NamedTuple):
    """`shift` characters were cut from the front of the cell's line to give `text`.

    `omitted` names what stood there, if that is not analysed.
    """

    text: str
    shift: int = 0
    omitted: str = ""


def translate_cell(lines: list[str]) -> list[PythonLine]:
    """One line of Python for each line of the cell. What is not Python becomes blank or `pass`."""
    translated = _header(lines)
    body = len(translated)
    scanner = Scanner()
    inside_escape = False
    for line in _without_margin(lines[body:]):
        if inside_escape:
            inside_escape = line.text.endswith("\\")
            translated.append(PythonLine(""))
            continue
        if scanner.at_statement:
            python = translate_statement(line.text)
            inside_escape = line.text.endswith("\\") and not python.text.endswith("\\")
            line = python._replace(shift=line.shift + python.shift)
        scanner.feed(line.text)
        translated.append(line)
    return translated


def is_automagic(cell: str) -> bool:
    """Whether a cell that is not Python is a magic without its `%`, such as `pip install x`."""
    return "\n" not in cell.strip() and bool(AUTOMAGIC.match(cell.strip()))


def first_magic(lines: list[str]) -> str:
    """The magic that a cell starts with, such as `%%time`, if it does."""
    magic = MAGIC.match(_first_statement(lines))
    return magic[1] if magic else ""


def holds_code(line: str) -> bool:
    """Whether it is neither blank nor only a comment."""
    return line.strip()[:1] not in ("", "#")


def _first_statement(lines: list[str]) -> str:
    return next(filter(holds_code, lines), "")


def _header(lines: list[str]) -> list[PythonLine]:
    """A blank for each line up to the last cell magic, or for all if the body is not Python."""
    blank = PythonLine("")
    header: list[PythonLine] = []
    for index, line in enumerate(lines):
        if not holds_code(line):
            continue
        magic = MAGIC.match(line)
        name, arguments = magic.groups() if magic else ("", "")
        is_spark = name == SPARK_CELL and not SPARK_SQL.search(arguments)
        is_python = is_spark or name.removeprefix("%%") in RUNS_PYTHON
        is_language = name in LANGUAGE_LINES and not arguments.strip()
        if is_python or name in PYTHON_CELLS:
            if not name.startswith("%%") and arguments.strip():
                break  # Code follows on the same line.
            has_code = name in _WITH_SET_UP and _code_start(f"{name[1:]}{arguments} ", 0)
            header += [blank] * (index - len(header))
            header.append(PythonLine("", omitted=f"{name} set-up line" if has_code else ""))
        elif name.startswith("%%") or name in PROSE_CELLS or is_language:
            named = PythonLine("", omitted="" if name in PROSE_CELLS else f"{name} cell")
            return [named if at == index else blank for at in range(len(lines))]
        else:
            break
    return header


def _without_margin(lines: list[str]) -> list[PythonLine]:
    """Drop pasted prompts, or the indentation of the first statement, as IPython does."""
    first = _first_statement(lines)
    if first.startswith((">>> ", "In [")) and PROMPT.match(first):
        cuts = [prompt.end() if (prompt := PROMPT.match(line)) else 0 for line in lines]
    else:
        margin = _indentation(first)
        cuts = [len(margin) if line.startswith(margin) else 0 for line in lines]
    return [PythonLine(line[cut:], cut) for line, cut in zip(lines, cuts, strict=True)]


def translate_statement(line: str) -> PythonLine:
    indentation = _indentation(line)
    start = len(indentation)
    if assignment := ASSIGNED_ESCAPE.match(line, start):
        target = line[: assignment.end()]
        code = _code_start(line, assignment.end())
        if code:
            return PythonLine(target.ljust(code) + line[code:])
        return PythonLine(target + OPAQUE_VALUE, omitted=_kind(line[len(target) :]))
    if code := _code_start(line, start):
        return PythonLine(indentation + line[code:], code - start)
    if line.startswith(("%", "!", "?"), start) or HELP.match(line, start):
        return PythonLine(indentation + "pass", omitted=_kind(line[start:]))
    return PythonLine(line)


def _kind(escape: str) -> str:
    if magic := MAGIC.match(escape):
        return f"{magic[1]} line"
    return "shell line" if escape.startswith("!") else "help line"


def _code_start(line: str, position: int) -> int:
    """Where the Python argument of the line magic at `position` starts; 0 if it has none."""
    while (magic := LINE_MAGIC.match(line, position)) and (
        magic[1] in RUNS_PYTHON or f"%{magic[1]}" in PYTHON_CELLS
    ):
        position = magic.end()
        while option := OPTION.match(line, position):
            position = option.end()
            with_values = RUNS_PYTHON.get(magic[1], "")
            wants_value = option[1] and not option[2] and option[1][-1] in with_values
            if wants_value and (value := OPTION_VALUE.match(line, position)):
                position = value.end()
        if line[position : position + 1] not in ("", "%", "!", "?", "#"):
            return position
    return 0


def _indentation(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" \t"))]


class Scanner:
    """Follows brackets, strings and backslashes, within which `%` and `!` are plain Python."""

    def __init__(self) -> None:
        self.depth = 0
        self.quote = ""
        self.continued = False

    @property
    def at_statement(self) -> bool:
        return not (self.depth or self.quote or self.continued)

    def feed(self, line: str) -> None:
        self.continued = False
        position = 0
        while found := LEXEME.search(line, position):
            lexeme, position = found[0], found.end()
            if lexeme[0] == "\\":
                self.continued = lexeme == "\\"
            elif self.quote:
                if lexeme.startswith(self.quote):
                    position, self.quote = found.start() + len(self.quote), ""
            elif lexeme == "#":
                break
            elif lexeme[0] in "\"'":
                self.quote = lexeme
            else:
                self.depth = max(0, self.depth + (1 if lexeme in "([{" else -1))
        if len(self.quote) == 1 and not self.continued:
            self.quote = ""
