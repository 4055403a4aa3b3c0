"""A Quarto document as one Python module: the chunks that it runs, joined in file order."""

import re
from itertools import takewhile

import yaml

from flake8_adaptivity.sources.cells import Cell, Joined, read_cell
from flake8_adaptivity.sources.magics import PythonLine
from flake8_adaptivity.sources.source import Source

_FENCE = re.compile(r"([ \t>]*)(`{3,})(.*)")
# `{.python}`, `{{python}}` and `{=html}` only show their text.
_CHUNK = re.compile(r"\s*\{\s*([A-Za-z][\w-]*)([\s,].*)?\}")
_OPTION = re.compile(r"\s*#\s*\|")
_ARGUMENT = re.compile(r"""(?<![\w.-])([\w.-]+)\s*=\s*("[^"]*"|'[^']*'|[^,\s]*)""")
_FRONT_MATTER = re.compile(r"\s*---[ \t]*\n(.*?)\n(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_IN_PROSE = {
    "inline expression": re.compile(r"`\{python\}\s"),
    "included file": re.compile(r"\{\{<\s*(?:include|embed)\s"),
}


def quarto_source(path: str, text: str) -> Source:
    lines, joined = text.split("\n"), Joined(path)
    runs_by_default = _runs_by_default(text)
    at = number = 0
    while at < len(lines):
        line, at = lines[at], at + 1
        fence = _FENCE.match(line)
        # Quarto runs a chunk even inside a block that only shows text, so those are not followed.
        chunk = fence and _CHUNK.match(fence[3])
        if not (fence and chunk):
            for kind in (kind for kind, pattern in _IN_PROSE.items() if pattern.search(line)):
                joined.name_gaps(number, at, [line], Cell([], kind))
            continue
        number, end = number + 1, _end_of(fence, lines, at)
        shown, cut = lines[at:end], len(fence[1]) if ">" in fence[1] else 0
        cell = _read_chunk(chunk, [each[cut:] for each in shown], runs_by_default)
        if cell.omitted:
            joined.name_gaps(number, at, [line], cell)
        else:
            joined.is_read_only |= bool(cut)
            joined.add(number, at + 1, shown, cell, cut)
        at = end + 1
    return joined.source()


def _end_of(fence: re.Match[str], lines: list[str], start: int) -> int:
    """The index of the line that closes a chunk."""
    for at in range(start, len(lines)):
        other = _FENCE.match(lines[at])
        is_bare = other and other[2].startswith(fence[2]) and not other[3].strip()
        # One that is indented as code, as in a docstring, closes nothing.
        if other and is_bare and len(other[1]) < len(fence[1]) + 4:
            return at
    return len(lines)


def _read_chunk(header: re.Match[str], lines: list[str], runs_by_default: bool) -> Cell:
    if header[1].lower() not in ("python", "python3"):
        return Cell([], f"{{{header[1]}}} chunk")
    head = list(takewhile(lambda line: _OPTION.match(line) or not line.strip(), lines))
    text = "\n".join(_OPTION.sub("", line, count=1) for line in head)
    own = _yaml(text)
    options = _arguments(header[2] or "") | (own if isinstance(own, dict) else _arguments(text))
    if not (_is_on(options["eval"]) if "eval" in options else runs_by_default):
        return Cell([], "unevaluated chunk")
    if "file" in options:
        return Cell([], "included file")
    cell = read_cell(lines)
    # Like cell magics they are blank, so that no fix puts code above them.
    cell.lines[: len(head)] = [PythonLine("")] * len(head) if cell.lines else []
    return cell


def _arguments(text: str) -> dict[str, object]:
    """Options as knitr spells them: `label, eval=FALSE`."""
    return {name: value.strip("\"'") for name, value in _ARGUMENT.findall(text)}


def _runs_by_default(text: str) -> bool:
    found = _FRONT_MATTER.match(text)
    options = _yaml(found[1]) if found else None
    for keys in (["execute", "eval"], ["knitr", "opts_chunk", "eval"], ["eval"]):
        value = options
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        if isinstance(value, str):
            return _is_on(value)
    return True


def _is_on(value: object) -> bool:
    return str(value).lower() not in ("false", "f", "no", "off")


def _yaml(text: str) -> object:
    try:
        # This loader builds nothing but texts, and takes Quarto's own tags.
        return yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        return None
