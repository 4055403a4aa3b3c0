"""Only code that may reach a holdout is lowered, and what cannot be followed is reported."""

import json

import pytest

from benchmarks.steps import counting_steps
from flake8_adaptivity.lower import interpreter
from flake8_adaptivity.summaries import registrations
from tests.support.running import cli, findings, module
from tests.support.samples import STOPS_ON_TEST, write

LOOP = "    while model.score(a, b) < 0.9:\n        model.partial_fit()\n"
SPLIT = """\
from sklearn.model_selection import train_test_split
def load(rows):
    return train_test_split(rows, rows)[1::2]
"""
BROKEN = "print 'Python 2'\n"


def codes(*arguments):
    return [finding["code"] for finding in findings(*arguments)]


def test_a_file_that_reaches_no_holdout_is_not_lowered():
    write({"data.py": SPLIT + "def size():\n    return 3\n"})
    write({"main.py": "import torch\nfrom data import size\nfor _ in range(size()):\n    pass\n"})
    with counting_steps() as count:
        assert codes("main.py") == []
    assert count.steps == 0


@pytest.mark.parametrize(
    ("header", "call"),
    [
        ("from pkg import load", "load"),
        ("from pkg import *", "load"),
        ("import pkg.data as d", "d.load"),
        ("import pkg", "pkg.Source().get"),
        ("import pkg\nchosen = pkg.load", "chosen"),
        ("import pkg", "pkg.TABLE['a']"),
    ],
)
def test_a_holdout_is_reached_through_imports(header, call):
    source = "class Base:\n    def get(self, rows):\n        return load(rows)\n"
    write({"pkg/data.py": f"{SPLIT}{source}class Source(Base):\n    pass\nTABLE = {{'a': load}}\n"})
    write({"pkg/__init__.py": "import torch\nfrom .data import *  # split\n"})
    write({"main.py": f"{header}\ndef run(model, rows):\n    a, b = {call}(rows)\n{LOOP}"})
    assert codes("main.py") == ["ADA201"]


@pytest.mark.parametrize(
    "use",
    [
        "from helper import fit\nfit(model, X_test, y_test)",
        "from helper import *\nfit(model, [(X_test, y_test)])",
        "import helper\nfor _ in range(9):\n    helper.fit(model, X_test)",
        "import helper\nhelper.Runner(model).fit(X_test, y_test)",
        "import helper\nclass Own(helper.Runner):\n    pass\nOwn().run(X_test, y_test)",
    ],
)
def test_a_holdout_that_goes_into_an_unreadable_helper_is_reported(use):
    write({"helper.py": BROKEN, "main.py": STOPS_ON_TEST.rpartition("model.fit")[0] + use})
    (finding,) = findings("main.py")
    assert finding["code"] == "ADA901"
    assert "helper.py" in finding["message"]


def test_an_unreadable_helper_that_has_holdouts_of_its_own_is_reported():
    write({"helper.py": SPLIT + BROKEN})
    write({"main.py": f"import helper\ndef run(model):\n    a, b = helper.load(1)\n{LOOP}"})
    assert codes("main.py") == ["ADA901"]


def test_an_unreadable_helper_that_sees_no_holdout_is_like_a_library():
    write({"helper.py": BROKEN, "main.py": f"import helper\nhelper.greet(3)\n{STOPS_ON_TEST}"})
    assert codes("main.py") == ["ADA201"]


def test_a_function_that_is_too_deep_is_reported_if_it_is_given_a_holdout():
    helper = "def fit(a):\n    b = 1" + " + 1" * 600 + "\n    return b\n"
    write({"main.py": helper + STOPS_ON_TEST + "fit(3)\n"})
    assert codes("main.py") == ["ADA201"]
    write({"main.py": helper + STOPS_ON_TEST + "fit(X_test)\n"})
    assert codes("main.py") == ["ADA201", "ADA901"]


@pytest.mark.parametrize("form", ["text", "json", "sarif", "github"])
def test_a_limit_that_is_met_before_the_first_query_is_reported(monkeypatch, form):
    write({"big.py": "".join(f"x{at} = f({at})\n" for at in range(100)) + STOPS_ON_TEST})
    monkeypatch.setattr(interpreter, "LOWERING_STEPS", 50)
    done = cli("check", "--format", form, "big.py")
    assert done.returncode == 1
    assert "more than 50 steps" in done.stdout
    if form == "sarif":
        assert [each["ruleId"] for each in json.loads(done.stdout)["runs"][0]["results"]] == [
            "ADA901"
        ]


def test_flake8_reports_an_unreadable_helper_too():
    use = "from helper import fit\nfit(model, X_test, y_test)\n"
    write({"helper.py": BROKEN, "main.py": STOPS_ON_TEST.rpartition("model.fit")[0] + use})
    assert " ADA901 " in module("flake8", "--select=ADA", "main.py").stdout


def test_a_helper_is_lowered_once_for_itself_and_the_files_that_use_it():
    write({"solver.py": f"{SPLIT}def run(model):\n    a, b = load(1)\n{LOOP}"})
    caller = "import solver\nif __name__ == '__main__':\n    solver.run(m)\n"
    write({"a.py": caller, "z.py": caller})
    steps = {}
    for names in (["solver.py"], ["a.py"], ["a.py", "solver.py", "z.py"]):
        with counting_steps() as count:
            found = [finding["path"] for finding in findings(*names)]
        assert found == [name for name in names if name == "solver.py"]
        steps[len(names), names[0]] = count.steps
    assert steps[3, "a.py"] == 2 * steps[1, "a.py"] - steps[1, "solver.py"]


@pytest.mark.parametrize("script", ["a.py", "z.py"])
def test_a_helper_whose_own_helpers_have_no_findings_is_lowered_once(script):
    loop = LOOP.replace("model.score(", "scoring.score(model, ")
    write({"scoring.py": "def score(model, a, b):\n    return model.score(a, b)\n"})
    write({"solver.py": f"import scoring\n{SPLIT}def run(model):\n    a, b = load(1)\n{loop}"})
    write({script: "import solver\nif __name__ == '__main__':\n    solver.run(m)\n"})
    steps = []
    for names in ([script], sorted([script, "solver.py"])):
        with counting_steps() as count:
            found = [finding["path"] for finding in findings(*names)]
        assert found == [name for name in names if name == "solver.py"]
        steps.append(count.steps)
    assert steps[0] == steps[1]


def test_a_text_is_searched_for_registrations_once_in_a_run():
    member = "import torch\nfrom nets.registry import register\n@register\ndef {}(): test_x\n"
    files = {f"nets/{name}.py": member.format(name) for name in "abc"}
    files["nets/__init__.py"] = "from . import a, b, c\n"
    files["nets/registry.py"] = "NETS = {}\ndef register(net):\n    NETS[net.__name__] = net\n"
    write(files)
    registrations._glance_at.cache_clear()
    assert findings("nets") == []
    searches = registrations._glance_at.cache_info()
    assert searches.misses == len(files) < searches.hits
