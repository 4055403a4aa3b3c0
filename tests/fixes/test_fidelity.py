import json

import pytest

from flake8_adaptivity.fixes.document import Document
from flake8_adaptivity.fixes.lines import Dropped, changes
from flake8_adaptivity.sources.reading import decode_source
from tests.fixes.frame import sources
from tests.support.samples import notebook


def changed(data, old, new, path="a.py"):
    """The file after a replacement in its code. Its edits must give the same."""
    source = decode_source(path, data)
    assert old in source.text
    before = Document(source, data)
    after = before.changed(changes(source.lines, source.text.replace(old, new).split("\n")))
    encoding = "latin-1" if b"latin-1" in data else "utf-8-sig"
    assert edited(data.decode(encoding), before.edits_to(after)) == after.data.decode(encoding)
    return after.data


def edited(text, edits):
    lines = text.encode().splitlines(keepends=True)

    def offset(line, column):
        return len(b"".join(lines[: line - 1]).decode()) + column - 1

    for each in reversed(edits):
        start, end = offset(each.line, each.column), offset(each.end_line, each.end_column)
        text = text[:start] + each.text + text[end:]
    return text


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"a\r\nfit(x)\r\nb\r\n", b"a\r\nfit(y)\r\nz\r\nb\r\n"),
        (b"a\rfit(x)\rb\r", b"a\rfit(y)\rz\rb\r"),
        (b"a\nfit(x)\r\nb\rc\n", b"a\nfit(y)\r\nz\r\nb\rc\n"),
        (b"a\r\nfit(x)", b"a\r\nfit(y)\r\nz"),
        (b"fit(x)", b"fit(y)\nz"),
        (b"\xef\xbb\xbffit(x)\n\x0c\n\t\n", b"\xef\xbb\xbffit(y)\nz\n\x0c\n\t\n"),
        (b"# coding: latin-1\n'\xe9'; fit(x)\n", b"# coding: latin-1\n'\xe9'; fit(y)\nz\n"),
    ],
)
def test_a_script_keeps_its_bytes(before, after):
    assert changed(before, "fit(x)", "fit(y)\nz") == after


def test_a_character_that_the_encoding_lacks_drops_the_fix():
    with pytest.raises(Dropped):
        changed(b"# coding: latin-1\nx\n", "x", "λ")


@pytest.mark.parametrize("as_list", [True, False])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "style",
    [{"indent": 1, "ensure_ascii": False}, {"indent": "\t"}, {}, {"separators": (",", ":")}],
)
def test_a_notebook_keeps_all_but_the_source(style, end, as_list):
    def stored(code):
        outputs = [{"source": ["fit(x)"], "cell_type": "code", "text": "é ]}", "n": 1.5}]
        source = code.splitlines(keepends=True) if as_list else code
        cells = [
            {"source": "fit(x)", "cell_type": "markdown"},
            {"cell_type": "code", "source": []},
            {"outputs": outputs, "source": source, "cell_type": "code"},
        ]
        text = json.dumps({"metadata": {}, "cells": cells}, **style).replace("1.5", "1.50")
        return text.replace("\n", end).encode()

    assert changed(stored("fit(x)"), "fit(x)", "fit(é)\nz", "a.ipynb") == stored("fit(é)\nz")


def test_a_notebook_of_format_3():
    text = '{"worksheets": [{"cells": [{"cell_type": "code", "input": ["f(x)"]}]}]}'
    assert changed(text.encode(), "x", "y", "a.ipynb").decode() == text.replace("(x)", "(y)")


@pytest.mark.parametrize(
    ("cells", "old", "new", "expected"),
    [
        (["%time fit(x)\n!ls"], "(x)", "(y)", ["%time fit(y)\n!ls"]),
        (["m = %time fit(x)"], "(x)", "(y)", ["m = %time fit(y)"]),
        (["  fit(x)"], "(x)", "(y)\nz", ["  fit(y)\n  z"]),
        (["a = 1", "f(b)"], "a = 1\n", "a = 1\nb = a\n", ["a = 1\nb = a", "f(b)"]),
        (["a = 1\na.head()", "f(b)"], "f(b)", "b = a\nf(b)", ["a = 1\na.head()", "b = a\nf(b)"]),
        (["c = 1", "%%time\nf(b)"], "c = 1\n", "c = 1\nb = a\n", ["c = 1", "%%time\nb = a\nf(b)"]),
        (["%%timeit\na = 1", "f()"], "f()", "b = a\nf()", ["%%timeit\na = 1", "b = a\nf()"]),
        (["a = 1", "%%bash\nls", "g"], "\ng", "\nb = a\ng", ["a = 1\nb = a", "%%bash\nls", "g"]),
        (["if a:\n    b", "c"], "b\n", "b\n    d = 1\n", ["if a:\n    b\n    d = 1", "c"]),
        (["f(a)\n"], "f(a)\n\n", "f(a)\n\ng()\n", ["f(a)\n\ng()\n"]),
        (["fit(x)", "show(x)"], "(x)\nshow(x)", "(y)\nz\nshow(y)", ["fit(y)\nz", "show(y)"]),
        (
            ["a", "%%time\nb = 1\nc", "d"],
            "\nb = 1\nc\nd",
            "c\nd\nb = 1",
            ["a", "%%time\nc", "d\nb = 1"],
        ),
    ],
)
def test_code_lands_in_its_cell(cells, old, new, expected):
    assert sources(changed(notebook(*cells).encode(), old, new, "a.ipynb")) == expected


@pytest.mark.parametrize(
    ("cell", "old", "new"),
    [
        ("!ls\nx", "pass\n", ""),
        ("!ls", "pass", "pass; x"),
        ("x = !ls", "x =", "y ="),
        ("x = !ls", "()\n", "()\ny = get_ipython()\n"),
        ("%time fit(x, y)", "x, y)", "x,\n y)"),
    ],
)
def test_a_magic_that_would_not_survive_drops_the_fix(cell, old, new):
    with pytest.raises(Dropped):
        changed(notebook(cell).encode(), old, new, "a.ipynb")
