"""Valid Python that libcst rejects or cannot bear gets the right answer or ADA901."""

import json
import sys

import pytest

from flake8_adaptivity.lower import interpreter
from flake8_adaptivity.sources.limits import DEEPEST_NESTING, MOST_LINES
from tests.support.examples import IMPORTS, analysed, bounds, write
from tests.support.running import run

resource = pytest.importorskip("resource")

MOST_BYTES = 2 * 1024**3
MOST_CPU_SECONDS = 120

# Each carries the answer `a` into `b`.
HARD = {
    "600 terms": "b = a" + " + 1" * 600,
    "300 elifs": "if x == 0:\n    b = a\n"
    + "".join(f"elif x == {i}:\n    b = 0\n" for i in range(300)),
    "900 elifs": "if x == 0:\n    b = a\n"
    + "".join(f"elif x == {i}:\n    b = 0\n" for i in range(900)),
    "200 chained calls": "b = a" + ".f()" * 200,
    "8000 or terms": "b = a" + " or x" * 8000,
    "8000 comparisons": "b = a" + " < x" * 8000,
    "190 nested lists": "b = " + "[" * 190 + "a" + "]" * 190,
    "190 parentheses": "b = " + "(" * 190 + "a" + ")" * 190,
    "3100 adjacent strings": "b = a, " + "'x' " * 3100,
    "2900 adjacent strings": "b = a, " + "'x' " * 2900,
    "8000 dots in an import": "import " + ".".join(["x"] * 8000) + "\nb = a",
    "3000 with items": "with " + ", ".join(["x"] * 3000) + ":\n    b = a",
    "3000 for clauses": "b = [a " + "for _ in x " * 3000 + "]",
    "3000 if clauses": "b = [a for _ in x " + "if x " * 3000 + "]",
    "8000 alternatives": "match a:\n    case " + " | ".join(["1"] * 8000) + ":\n        b = 1",
    "90 nested ifs": "".join(" " * i + "if x:\n" for i in range(90)) + " " * 90 + "b = a",
    "a huge power": "b = a + 9 ** 9 ** 9 ** 9 + (1 << 10 ** 12)",
    "a huge list": "b = [a] * 10 ** 12 + ['x' * 10 ** 12]",
    "a huge number": "for _ in range(0x" + "f" * 5000 + "):\n    b = a",
    "a parenthesised target": "(b): int = a",
    "a keyword before a star": "class A(x=1, *y):\n    pass\nb = a",
    "a lone backslash": "\\\nb = a",
    "return.5": "def half():\n    return.5\nb = a",
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_SECONDS, MOST_CPU_SECONDS))


def checked_under_a_cap(files):
    """The findings of each file, from one process that must survive them all."""
    write(files)
    command = [sys.executable, "-m", "flake8_adaptivity", "check", "--format=json", "-j1", *files]
    done = run(*command, preexec_fn=cap)
    assert done.returncode == 1, (done.returncode, done.stderr[-2000:])
    findings = json.loads(done.stdout)["findings"]
    return {name: [each for each in findings if each["path"] == name] for name in files}


def between_queries(code):
    return f"a = query(lambda row: row[0])\n{code}\nquery(lambda row: row[0] > b)\n"


def in_function(code):
    return "def study(x, y):\n" + "".join(f"    {line}\n" for line in code.split("\n"))


@pytest.mark.parametrize("place", [str, in_function], ids=["module", "function"])
def test_no_crash_and_no_silent_pass(place):
    files = {f"{name}.py": IMPORTS + place(between_queries(code)) for name, code in HARD.items()}
    wrong = {
        name: [each["message"] for each in findings]
        for name, findings in checked_under_a_cap(files).items()
        if [each["code"] for each in findings] not in (["ADA101"], ["ADA901"])
        or "internal error" in findings[0]["message"]
    }
    assert wrong == {}


def test_a_refusal_names_the_limit():
    found = checked_under_a_cap(
        {
            "long.py": IMPORTS + "x = 1\n" * MOST_LINES + between_queries("b = a"),
            "deep.py": IMPORTS + between_queries(HARD["8000 or terms"]),
        }
    )
    assert f"{MOST_LINES:,} lines" in found["long.py"][0]["message"]
    assert f"{DEEPEST_NESTING} levels" in found["deep.py"][0]["message"]


@pytest.mark.parametrize("name", ["300 elifs", "90 nested ifs", "3100 adjacent strings"])
def test_what_is_large_but_flat_is_within_the_limits(name):
    assert [each.code for each in analysed(IMPORTS + between_queries(HARD[name])).findings] == [
        "ADA101"
    ]


@pytest.mark.parametrize("name", ["600 terms", "a parenthesised target"])
@pytest.mark.parametrize("mark", ["", "  # adaptivity: query"], ids=["query", "own function"])
def test_one_function_that_is_refused_does_not_hide_the_others(name, mark):
    others = f"def ask(x):{mark}\n    return query(lambda row: row[0] > x)\nask(ask(0))\n"
    code = IMPORTS + in_function(between_queries(HARD[name])) + others
    assert [each.code for each in analysed(code).findings] in (["ADA901", "ADA101"], ["ADA101"] * 2)


def test_a_call_tree_30_levels_deep():
    levels = [f"def level{i}(x):\n    return level{i - 1}(level{i - 1}(x))\n" for i in range(1, 31)]
    code = IMPORTS + "def level0(x):\n    return query(lambda row: row[0] > x)\n" + "".join(levels)
    assert list(bounds(code, "level30").values()) == [(str(2**30), str(2**30))]


def test_a_call_tree_30_levels_deep_with_no_chain():
    levels = [
        f"def level{i}(x):\n    return level{i - 1}(x) + level{i - 1}(x)\n" for i in range(1, 31)
    ]
    code = IMPORTS + "def level0(x):\n    return query(lambda row: row[0] > x)\n" + "".join(levels)
    assert list(bounds(code, "level30").values()) == [("1", str(2**30))]


def test_a_syntax_error_is_an_error_that_names_its_line():
    write({"broken.py": IMPORTS + "\ndef (:\n", "fine.py": IMPORTS + between_queries("b = a")})
    done = run(sys.executable, "-m", "flake8_adaptivity", "check", "--format=json", "-j1", ".")
    document = json.loads(done.stdout)
    assert done.returncode == 2
    assert [each["code"] for each in document["findings"]] == ["ADA101"]
    assert "syntax error in line 3" in document["errors"][0]["message"]


@pytest.mark.parametrize("base", ["matplotlib.axes.Axes", "wandb.Table", "logging.Handler"])
def test_a_subclass_of_a_library_with_a_catch_all_model(base):
    code = f"import {base.partition('.')[0]}\nclass Own({base}):\n    pass\nown = Own()\n"
    code += between_queries("own.limit = a\nb = own.limit + own.unset\nown.draw()")
    assert [each.code for each in analysed(IMPORTS + code).findings] == ["ADA101"]


def test_work_that_writes_no_command_counts_towards_the_limit(monkeypatch):
    """Each read goes over a hundred objects, and the thousand reads write one command each."""
    monkeypatch.setattr(interpreter, "LOWERING_STEPS", 20_000)
    code = "class A:\n    size = 1\n" + f"one = [{'A(), ' * 100}][x]\n" + "b = one.size\n" * 1000
    (finding,) = analysed(IMPORTS + between_queries(code)).findings
    assert "takes more than 20,000 steps" in finding.message
