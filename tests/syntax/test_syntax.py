"""Lowering knows all of libcst's syntax, and all words of the models."""

import inspect
import re
from pathlib import Path

import libcst as cst
import pytest

from flake8_adaptivity.holdouts import primitives
from flake8_adaptivity.lower.primitives import table
from flake8_adaptivity.models import vocabulary
from flake8_adaptivity.syntax.expressions import OPERATORS
from flake8_adaptivity.syntax.statements import StatementVisitor
from tests.support.examples import IMPORTS, rounds, tidy

MODELS_PAGE = Path(__file__).parents[2] / "docs" / "models.md"


def node_names(*families):
    names = {
        name
        for name, kind in vars(cst).items()
        if inspect.isclass(kind) and issubclass(kind, families) and not inspect.isabstract(kind)
    }
    return {name for name in names if not name.startswith("Base")} - {
        "MatchPattern",
        "MatchSequence",
    }


@pytest.mark.parametrize(
    ("family", "member"),
    [
        (cst.BaseStatement, "While"),
        (cst.BaseSmallStatement, "Return"),
        (cst.BaseExpression, "Lambda"),
        (cst.MatchPattern, "MatchOr"),
        (cst.BaseSlice, "Index"),
        (cst.BaseElement, "StarredElement"),
    ],
)
def test_every_node_of_libcst_has_a_handler(family, member):
    names = node_names(family)
    assert member in names
    ours = {name for cls in StatementVisitor.__mro__[:3] for name in vars(cls)}
    assert {name for name in names if f"visit_{name}" not in ours} == set()


def test_every_operator_of_libcst_is_known():
    plain = node_names(cst.BaseBinaryOp, cst.BaseBooleanOp, cst.BaseCompOp, cst.BaseUnaryOp)
    augmented = {name.removesuffix("Assign") for name in node_names(cst.BaseAugOp)}
    assert plain | augmented == set(OPERATORS)


def test_every_word_of_the_models_is_lowered():
    assert {*table.PRIMITIVES, *primitives.PRIMITIVES} == vocabulary.PUBLIC | vocabulary.INTERNAL


def test_the_public_words_are_those_in_the_docs():
    rows = MODELS_PAGE.read_text(encoding="utf-8").partition("| Word |")[2]
    first_cells = " ".join(re.findall(r"(?m)^\| (.*?) \|", rows))
    assert set(re.findall(r"`(\w+)\(", first_cells)) == vocabulary.PUBLIC


# Each carries the answer `a` into `b`.
CARRIERS = {
    "parenthesised with": "with (wrap(a) as b, wrap(0) as c):\n    pass",
    "except star": "try:\n    raise Group([a])\nexcept* ValueError as e:\n    b = e",
    "starred index": "b = table[*[a, 0]]",
    "starred for": "for b in *[0], a:\n    pass",
    "match": "match {'k': [0, a]}:\n    case {'k': [_, *b]} | [b]:\n        pass",
    "format spec": "b = f'{0:{a}}'",
    "self-documenting string": "b = 'x' f'{a = !r}' 'y'",
    "walrus in a comprehension": "[b := a for _ in range(1)]",
    "soft keywords as names": "match = type = a\ncase = match\nb = case + type",
    "equivalent identifiers": "\ufb01t = a\nb = fit",
    "generic function": ("def same[T: int, *Ts, **P](x: T) -> T:\n    return x\nb = same(a)"),
    "generic class": (
        "class Box[T]:\n    def __init__(self, x: T):\n        self.x = x\nb = Box[int](a).x"
    ),
    "type alias": "type Pair[T] = tuple[T, T]\nb: Pair[float] = a, a",
    "nested quotes": 'b = f"{f"{ {"k": a}["k"] }"}"',
    "comment in a string's field": 'b = f"{\n    a  # the mean\n}"',
    "type defaults": "def same[T = int](x: T):\n    return x\nb = same(a)",
    "alias defaults": "type Row[*Ts = *tuple[int]] = tuple[*Ts]\nb = a",
    "copy.replace": "import copy\nb = copy.replace(options, limit=a).limit",
}


@pytest.mark.parametrize("name", CARRIERS)
def test_an_answer_is_followed_through(name):
    code = CARRIERS[name]
    template = IMPORTS + "a = {}\nb = 0\n{}\nquery(lambda row: row[0] > b)\n"
    assert rounds(template.format("query(lambda row: row[0])", tidy(code))) == "2"
    assert rounds(template.format("1\nquery(lambda row: row[0])", tidy(code))) == "1"
