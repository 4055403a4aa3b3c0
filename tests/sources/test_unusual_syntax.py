"""Syntax that is newer than the running Python, or that trips libcst, through the command."""

import ast
import sys

import pytest

from flake8_adaptivity.sources.outline import parse_python
from tests.sources.test_exports import HEAD, place_in, places
from tests.support.running import cli
from tests.support.samples import notebook, write

SECOND = "query(lambda row: row[0] > b)"
# Each carries `a` into `b`, and ends where the next query starts.
CARRIERS = {
    "type parameters": "def same[\n  T: int,  # é\n](x: T):\n    return x\nb = same(a); ",
    "generic class": "class Box[T = int]:\n    def same[U](s, x): return x\nb = Box().same(a); ",
    "alias": "b = a; type É[T] = (\n  list[T]\n); ",
    "same quotes": 'b = f"é{ {"k": a}["k"]!r:>{"3"}}" "x"; ',
    "nested": 'b = f"{f"{"\\n".join([a])}"}"[0]; ',
    "field on several lines": 'b = f"{\n  (a)  # why\n}"; ',
    "in a function": 'def text(x):\n    return f"{"#".join(x)}"\nb = text(a); ',
    "template": 'b = t"{a}"; ',
    "except": "try:\n    b = a\nexcept KeyError, (OSError):\n    b = 0\n",
    "lazy": "lazy from math import sqrt\nb = sqrt(a); ",
    "unpacking": "b = [*x for x in [[a]]], {**x for x in []}; ",
    "else": "b = a if a else(lambda: 0); c = 1 if a else(2 if a else 3); ",
    "keywords and points": "def half():\n    return.5\nb = not.5 or(lambda: 0) and a; ",
    "target": "( (b) ): int = a; ",
    "bases": "class A(x=1, *[object]): pass\nb = a; ",
    "backslash": "\\\nb = a\nif 1:\n    \\\n  b = b\n",
    "both": "type T = int; b = a if a else(lambda: 0); ",
}


@pytest.mark.parametrize("name", CARRIERS)
def test_it_is_analysed_in_place(name):
    text = HEAD + CARRIERS[name] + SECOND
    write({"a.py": text})
    assert places("a.py") == [("ADA101", *place_in(text, SECOND))]


def test_in_a_helper_and_in_a_cell():
    helper = "type T = int\nclass Base[T]:\n    def same[U](self, x):\n        return t'{x}'\n"
    cell = f"from helper import Base\nclass Own[T](Base[T]): pass\nb = Own().same(a)\n{SECOND}"
    write({"helper.py": helper, "a.ipynb": notebook(HEAD, cell)})
    assert places("a.ipynb") == [("ADA101", 4, 1)]


def test_the_outline_keeps_the_fields_of_a_string_and_their_places():
    line = 'x = f"é{a["k"]}.{b}"; y = 1'
    tree = parse_python(line)
    assert ast.dump(tree) == ast.dump(ast.parse("x = f\"é{a['k']}.{b}\"; y = 1"))
    for name in (each for each in ast.walk(tree) if isinstance(each, ast.Name)):
        assert line.encode()[name.col_offset : name.end_col_offset].decode() == name.id


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="the syntax is not newer")
@pytest.mark.parametrize("rest", ["def (:", "x = 1" + " or 1" * 300_000], ids=["mistake", "deep"])
def test_the_python_that_is_needed_is_named(rest):
    write({"a.py": f"x = t'{{1}}'\n{rest}\n"})
    done = cli("check", "a.py")
    assert done.returncode == 2
    assert "needs Python 3.14 or later" in done.stderr
