"""Helpers in other files of the project are read, and never run."""

import os
from pathlib import Path

import pytest

from flake8_adaptivity.engine import Engine
from flake8_adaptivity.lower import project
from flake8_adaptivity.settings import Settings
from flake8_adaptivity.sources.source import Source
from tests.support.examples import IMPORTS, analysed, bounds, rounds, tidy, write
from tests.support.running import module

ASK = IMPORTS + "def ask(limit):\n    return query(lambda row: row[0] > limit)\n"
TWICE = "\n{0}({0}(0))\n"
PACKAGE = {"lab/__init__.py": "", "lab/stats/__init__.py": "", "lab/stats/means.py": ASK}

LAYOUTS = {
    "sibling": ({"means.py": ASK}, "study.py", "from means import ask", "ask"),
    "sibling module": ({"run/means.py": ASK}, "run/study.py", "import means as m", "m.ask"),
    "absolute": (PACKAGE, "study.py", "from lab.stats.means import ask", "ask"),
    "dotted": (PACKAGE, "study.py", "import lab.stats.means", "lab.stats.means.ask"),
    "submodule": (PACKAGE, "study.py", "from lab.stats import means", "means.ask"),
    "star": (PACKAGE, "study.py", "from lab.stats.means import *", "ask"),
    "from inside": (PACKAGE, "lab/study.py", "from lab.stats.means import ask", "ask"),
    "from scripts": (PACKAGE, "scripts/a/study.py", "from lab.stats.means import ask", "ask"),
    "relative": (PACKAGE, "lab/stats/study.py", "from .means import ask", "ask"),
    "relative module": (PACKAGE, "lab/stats/study.py", "from . import means", "means.ask"),
    "relative upward": (PACKAGE, "lab/run/study.py", "from ..stats.means import ask", "ask"),
    "no space": (PACKAGE, "lab/stats/study.py", "from.means import(ask)", "ask"),
    "namespace": ({"lab/means.py": ASK}, "study.py", "from lab import means", "means.ask"),
    "src layout": (
        {f"src/{name}": text for name, text in PACKAGE.items()},
        "experiments/study.py",
        "from lab.stats.means import ask",
        "ask",
    ),
    "re-export": (
        PACKAGE
        | {
            "lab/__init__.py": "from .stats import *",
            "lab/stats/__init__.py": "from .means import ask",
        },
        "study.py",
        "import lab",
        "lab.ask",
    ),
    "re-export by the parent of the import": (
        {"lab/__init__.py": "from .means import ask", "lab/means.py": ASK, "lab/plots.py": ""},
        "study.py",
        "import lab.plots",
        "lab.ask",
    ),
    "a package that uses its submodule": (
        {"lab/__init__.py": "from . import means\nask = means.ask", "lab/means.py": ASK},
        "study.py",
        "import lab",
        "lab.ask",
    ),
    "a submodule bound by importing from it": (
        {"lab/__init__.py": "from .means import query\nask = means.ask", "lab/means.py": ASK},
        "study.py",
        "import lab",
        "lab.ask",
    ),
    "a submodule handed on by a star": (
        {"lab/__init__.py": "from . import means", "lab/means.py": ASK},
        "study.py",
        "from lab import *",
        "means.ask",
    ),
    "a submodule listed for a star": (
        {"lab/__init__.py": "__all__ = ['means']", "lab/means.py": ASK},
        "study.py",
        "import flake8_adaptivity\nfrom lab import *",
        "means.ask",
    ),
    "query itself re-exported": (
        {"compat.py": "from flake8_adaptivity import query as ask"},
        "study.py",
        "from compat import ask",
        "ask",
    ),
    "marked by a comment": (
        {"board.py": "def ask(model):  # adaptivity: query\n    return post(model)"},
        "study.py",
        "from board import ask",
        "ask",
    ),
    "import cycle": (
        {"a.py": "import b\ndef ask(x):\n    return b.ask(x)", "b.py": "import a, study\n" + ASK},
        "study.py",
        "import a",
        "a.ask",
    ),
    "commented import list": (
        {"lab/__init__.py": "", "lab/means.py": ASK, "lab/plots.py": ""},
        "study.py",
        "from lab import (  # ours (for now)\n    plots,  # draws\n    means,\n)",
        "means.ask",
    ),
    "continued line": ({"means.py": ASK}, "study.py", "import os, \\\n    means", "means.ask"),
    "continued from": ({"means.py": ASK}, "study.py", "from means \\\n    import ask", "ask"),
    "a name that ends in import": (
        {"reimport.py": ASK},
        "study.py",
        "from reimport import ask",
        "ask",
    ),
    "after prose": ({"means.py": ASK}, "study.py", "# We import (all\nimport means", "means.ask"),
    "after a colon": ({"means.py": ASK}, "study.py", "if True: import means", "means.ask"),
    "after a semicolon": ({"means.py": ASK}, "study.py", "x = 1; import means", "means.ask"),
    "after a form feed": ({"means.py": ASK}, "study.py", "\fimport means", "means.ask"),
    "a library's name": ({"evaluate.py": ASK}, "study.py", "from evaluate import ask", "ask"),
    "a library's name as a package": (
        {"datasets/__init__.py": "", "datasets/means.py": ASK},
        "study.py",
        "from datasets.means import ask",
        "ask",
    ),
    "a standard name": ({"statistics.py": ASK}, "study.py", "from statistics import ask", "ask"),
    "a standard name, from a script below": (
        {"code/__init__.py": "", "code/means.py": ASK},
        "code/study.py",
        "from code.means import ask",
        "ask",
    ),
    "a helper with old line ends": (
        {"compat.py": "import os\rfrom means import ask\r", "means.py": ASK},
        "study.py",
        "from compat import ask",
        "ask",
    ),
    "a non-ASCII name": ({"средние.py": ASK}, "study.py", "from средние import ask", "ask"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_helper_is_found(name):
    files, path, imports, call = LAYOUTS[name]
    code = imports + TWICE.format(call)
    write({"pyproject.toml": "", **files, path: code})
    assert rounds(code, path=path) == "2"


def test_the_nearest_of_two_modules_of_one_name_wins():
    write({"a/utils.py": ASK, "b/utils.py": "def ask(limit):\n    return limit", "utils.py": ASK})
    code = "from utils import ask" + TWICE.format("ask")
    assert rounds(code, path="a/study.py") == "2"
    assert bounds(code, path="b/study.py") == {}


def test_a_constant_of_another_module_bounds_a_loop():
    write({"config.py": "STEPS = 7\n", "means.py": ASK})
    code = "import config, means\nx = 0\nfor _ in range(config.STEPS):\n    x = means.ask(x)\n"
    assert rounds(code) == "7"


def test_state_is_shared_through_a_module():
    write({"state.py": "limit = 0\n", "means.py": "import state\n" + ASK.replace("> ", "> state.")})
    assert rounds("import means, state\nstate.limit = means.ask(0)\nmeans.ask(0)\n") == "2"


def test_a_chain_within_a_helper_is_reported_there_and_not_in_its_importers():
    helper = ASK + "def twice():\n    return ask(ask(0))\n"
    write({"means.py": helper})
    assert [each.location.line for each in analysed(helper, path="means.py").findings] == [5]
    assert analysed("import means\nmeans.twice()\n").findings == ()


def test_a_test_set_that_a_helper_wears_out_is_reported_at_the_call():
    write(
        {
            "fitting.py": """
        def fit(model, data, labels):
            while model.score(data, labels) < 0.9:
                model.grow()
    """
        }
    )
    (finding,) = analysed("""
        from fitting import fit
        from sklearn.model_selection import train_test_split

        X_train, X_test, y_train, y_test = train_test_split(X, y)
        fit(model, X_test, y_test)
    """).findings
    assert (finding.code, finding.location.path, finding.location.line) == ("ADA201", "study.py", 5)


def test_a_script_that_only_joins_its_helpers_is_analysed():
    write(
        {
            "data.py": "import keras\ndef get():\n    return keras.datasets.mnist.load_data()",
            "fitting.py": """
            def fit(model, first, second):
                while model.score(*second) < 0.9:
                    model.partial_fit(*first)
        """,
        }
    )
    code = "import data, fitting\nif __name__ == '__main__':\n    fitting.fit(model, *data.get())\n"
    assert [each.code for each in analysed(code).findings] == ["ADA201"]


@pytest.mark.parametrize("others", [0, 40], ids=["small project", "large project"])
def test_an_edited_helper_is_seen_on_the_next_run(others):
    names = [f"other{at}" for at in range(others)]
    write({f"{name}.py": "" for name in names})
    code = f"import {', '.join([*names, 'means'])}" + TWICE.format("means.ask")
    source, engine = Source("study.py", code), Engine(Settings())

    def codes_with(helper):
        # The size and the time stay the same, as they can after a quick edit or a checkout.
        write({"means.py": helper.ljust(200)})
        os.utime("means.py", (1, 1))
        return [finding.code for finding in engine.analyse(source).findings]

    assert [each.code for each in engine.analyse(source).findings] == []
    assert codes_with("def ask(limit):\n    return limit\n") == []
    assert codes_with(ASK) == ["ADA101"]
    assert codes_with(ASK.replace("> limit", "> 0")) == []


def test_links_that_loop_and_pipes_that_never_end_are_passed_over():
    Path("loop.py").symlink_to("loop.py")
    Path("again").symlink_to(".")
    os.mkfifo("pipe.py")
    write({"means.py": "import loop, pipe\nfrom .again import means\n" + ASK})
    assert rounds("import loop, pipe, means" + TWICE.format("means.ask")) == "2"


def test_no_code_of_the_project_is_run():
    trap = "open('ran', 'w')\n"
    code = tidy("""
        import gi.repository.Foo as G
        from code.missing import F
        from lab import ask
        F.x = G.x = 1
        ask(ask(0))
    """)
    marked = "from flake8_adaptivity import query_function\n@query_function\ndef ask(x): ...\n"
    write({"code/__init__.py": trap, "gi/__init__.py": trap, "lab.py": trap + code + marked})
    write({"study.py": trap + code})
    done = module("flake8_adaptivity", "check", "--format=json", "study.py")
    assert '"ADA101"' in done.stdout, done.stderr
    assert not Path("ran").exists()


def test_a_bare_folder_hides_no_module():
    write({"run/means/notes.txt": "", "run/heapq/notes.txt": "", "means.py": ASK})
    code = (
        "import heapq, means\nheap = []\nheapq.heappush(heap, means.ask(0))\nmeans.ask(heap[0])\n"
    )
    assert rounds(code, path="run/study.py") == "2"


def test_a_helper_is_parsed_once_for_all_its_importers(monkeypatch):
    write({"means.py": ASK})
    parsed, parse = [], project.parse_module
    monkeypatch.setattr(project, "parse_module", lambda *a: parsed.append(a[0].path) or parse(*a))
    for path in ("first.py", "second.py"):
        assert rounds("import means" + TWICE.format("means.ask"), path=path) == "2"
    assert [os.path.basename(path) for path in parsed] == ["first.py", "means.py", "second.py"]
