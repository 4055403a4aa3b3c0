import math
import subprocess
import sys

import pytest

from flake8_adaptivity.bounds import printing
from flake8_adaptivity.bounds.parsing import BoundSyntaxError, grew, is_unknown, parse
from flake8_adaptivity.bounds.printing import show
from tests.bounds.random_bounds import POINTS, random_bounds, values

FUNCTIONS = {"ceil": math.ceil, "floor": math.floor, "log2": math.log2, "min": min, "max": max}
BOUNDS = random_bounds(300, seed=6)


def test_the_text_is_python_with_the_same_values_from_zero_up():
    for value, truth in BOUNDS:
        code = compile(show(value), "<bound>", "eval")
        assert [eval(code, FUNCTIONS | at) for at in POINTS] == list(map(truth, POINTS)), value


def test_the_text_reads_back():
    for value, _ in BOUNDS:
        assert values(parse(show(value))) == values(value), show(value)
        assert not grew(show(value), f"({show(value)})"), show(value)


@pytest.mark.parametrize(
    ("given", "printed"),
    [
        ("1 + k + k", "2*k + 1"),
        ("n*k + 3*m - 1", "k*n + 3*m - 1"),
        ("len(items) * args.epochs", "args.epochs*len(items)"),
        ("(k*k - k) // 2", "k*(k - 1)/2"),
        ("(k + 1) // 2", "ceil(k/2)"),
        ("k // 2 // 3", "floor(k/6)"),
        ("ceil(k/n)", "ceil(k/max(1, n))"),
        ("floor(log2(k)) + 1", "ceil(log2(k + 1))"),
        ("max(k - 1, n - 1)", "max(k, n) - 1"),
        ("max(n - k, 0)", "max(0, n - k)"),
        ("4 - 2*k", "4 - 2*k"),
        ("2**k - 1", "2**k - 1"),
        ("E*E + I + lambda_", "E**2 + I + lambda_"),
        ("config['folds']", "config['folds']"),
        ("inf", "inf"),
    ],
)
def test_prints(given, printed):
    assert show(parse(given)) == printed


@pytest.mark.parametrize(
    "text",
    ["ceil(k/2/(n + 1))", "floor((k/3)/(n + 1))", "ceil(log2(k/2 + 1))", "floor(log2(k/2 + 1))"],
)
def test_roundings_of_fractions_are_read_exactly(text):
    assert values(parse(text)) == [eval(text, FUNCTIONS | at) for at in POINTS]


@pytest.mark.parametrize(
    "text",
    [
        *["", "k +", "1.5", "'k'", "True", "k if n else 1", "k < n", "k % 2", "max(k)", "f(k)"],
        *["k / n", "k / 0", "k // 0", "k - inf", "k ** n", "k ** 99", "len(f())", "x[k]", "\0"],
        "9 ** 9 ** 9",
        "(" * 500 + "k" + ")" * 500,
        "k + " * 600 + "k",
        "(a + b + c + d + e + f + g + h) ** 16",
        "(((((k ** 16) ** 16) ** 16) ** 16) ** 16) ** 16",
        "((((((99999 ** 16) ** 16) ** 16) ** 16) ** 16) ** 16) ** 16",
        "".join(f"max(n{at}, k*" for at in range(40)) + "k" + ")" * 40,
    ],
    ids=lambda text: repr(text[:30]),
)
def test_refuses(text):
    with pytest.raises(BoundSyntaxError):
        parse(text)


def test_nothing_in_the_text_is_run(tmp_path):
    mark = tmp_path / "ran"
    for text in [f"open({str(mark)!r}, 'w')", f"len(open({str(mark)!r}, 'w'))"]:
        with pytest.raises(BoundSyntaxError, match="cannot be part of a bound"):
            parse(text)
    key = f"open({str(mark)!r}, 'w')"
    assert str(mark) in show(parse(f"x[{key!r}] ** 2 + k"))
    assert not mark.exists()


def test_growth():
    assert grew("k", "k + 1") and grew("k", "n") and grew("k", "not a bound") and grew("k", "inf")
    assert not grew("2*k", "k") and not grew("loop_3 + 1", "loop_17")


def test_unknown_symbols():
    assert is_unknown("loop_12") and is_unknown("answer_max") and not is_unknown("loop_count")


@pytest.mark.parametrize("text", ["k*n + k", "k*m + k*n + 1", "2*k*m*n + k*n + m", "k*n + n - 2"])
def test_a_short_sum_with_shared_factors_reads_as_sympy_writes_it(text):
    value = parse(text)
    texts = {atom: atom.key for atom in value.atoms()}
    assert printing._plainly(value, texts) == printing._through_sympy(value, texts) == text


def test_a_common_bound_is_printed_without_sympy():
    script = (
        "import sys\n"
        "from flake8_adaptivity.bounds import parsing, printing\n"
        "print(printing.show(parsing.parse('2*k*n + ceil(m/5) + 1')), 'sympy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "ceil(m/5) + 2*k*n + 1 False\n"
