"""The engine is a guest in flake8's process: cheap when idle, tidy, and repeatable."""

import gc
import json
import sys
from pathlib import Path

import pytest

from flake8_adaptivity.rules import checking
from tests.support.examples import IMPORTS, analysed, tidy, write
from tests.support.running import module, run, succeed

ROOT = Path(__file__).parents[2]
HEAVY = ["astroid", "libcst", "networkx", "numpy", "sympy"]
MARKED = IMPORTS + tidy("""
    import pandas
    frame = pandas.read_csv("a.csv")
    frame.columns = names

    @query_function
    def ask(limit):
        return post(limit)

    def study(k, n):
        limit = 0
        for _ in range(k * n + k):
            limit = ask(limit)
""")


def python(code):
    return json.loads(succeed(run(sys.executable, "-c", tidy(code))).splitlines()[-1])


def heavy_imports_of_flake8():
    return python(f"""
        import json, sys
        from flake8.main.cli import main
        main(["-j1", "--select=ADA", "."])
        print(json.dumps([name for name in {HEAVY} if name in sys.modules]))
    """)


def test_files_that_cannot_reach_a_query_import_no_heavy_library():
    write(
        {
            "empty.py": "",
            "views.py": "from shop import models\ndef test_page(client):\n    client.query('x')\n",
            "shop/models.py": "import views\nvalid = test = split = 1\n",
            "arrays.py": "import numpy, pandas\nfor _ in pandas.read_csv('test.csv'):\n    pass\n",
            "network.py": "import torch\nclass Net(torch.nn.Module):\n    pass\n",
            "suite.py": "import unittest\nunittest.main(testLoader=unittest.TestLoader())\n",
            "prose.py": "# The adaptivity of this mesh is low.\n",
        }
    )
    assert heavy_imports_of_flake8() == []
    write({"study.py": MARKED})
    assert "libcst" in heavy_imports_of_flake8()


def test_the_state_of_the_process_is_left_alone():
    write({"study.py": MARKED, "deep.py": MARKED + "x = 1" + " + 1" * 600})
    before, after, codes = python("""
        import gc, json, os, sys, threading, warnings
        import astroid, libcst, networkx, sympy
        from flake8_adaptivity.engine import Engine
        from flake8_adaptivity.settings import Settings
        from flake8_adaptivity.sources.reading import read_source

        def state():
            manager = astroid.MANAGER
            return repr([
                sys.getrecursionlimit(), threading.stack_size(), threading.active_count(),
                gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(), warnings.filters,
                sys.path, os.getcwd(), dict(os.environ), sys.get_int_max_str_digits(),
                sorted(manager.astroid_cache), manager.module_denylist, manager._mod_file_cache,
            ])

        before = state()
        results = [Engine(Settings()).analyse(read_source(p)) for p in ("study.py", "deep.py")]
        codes = [each.code for result in results for each in result.findings]
        print(json.dumps([before, state(), codes]))
    """)
    assert codes == ["ADA102", "ADA901"]
    assert after == before


def test_the_state_of_lowering_is_freed_without_the_collector():
    code = (ROOT / "benchmarks/speed/training_script.py").read_text(encoding="utf-8")
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        assert analysed(code).findings
        gc.collect()
        left = {type(each).__name__ for each in gc.garbage}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert not left & {"Interpreter", "Builder", "Heap", "Opaque", "CallGraph", "Surroundings"}


@pytest.mark.parametrize("command", ["check", "bounds"])
def test_output_is_the_same_for_any_hash_seed(command):
    paths = [
        ROOT / "examples",
        ROOT / "fixtures/analyses/best_arm.py",
        *sorted(ROOT.glob("fixtures/findings/torch/*_on_test.py")),
    ]
    arguments = ["flake8_adaptivity", command, "--format=json", "-j1", *paths]
    first, second = (module(*arguments, env={"PYTHONHASHSEED": seed}).stdout for seed in "12")
    assert '"chain"' in first
    assert first == second


def test_an_internal_error_becomes_a_finding(monkeypatch):
    def fail(*arguments):
        raise KeyError("first\nsecond")

    monkeypatch.setattr(checking, "check_file", fail)
    (finding,) = analysed(MARKED).findings
    assert finding.code == "ADA901"
    assert "internal error (KeyError" in finding.message
    assert "\n" not in finding.message


def test_one_file_leaves_no_trace_in_the_next():
    first = analysed(MARKED, every_function=True)
    analysed(MARKED.replace("@query_function", "@other"), every_function=True)
    assert analysed(MARKED, every_function=True) == first


@pytest.mark.parametrize(
    ("call", "is_collected"),
    [
        ("from flake8.api.legacy import get_style_guide as g; g().check_files(['a.py'])", True),
        ("from flake8_adaptivity.cli import main; main(['check', 'a.py'])", True),
        ("from flake8.main.cli import main; main(['a.py'])", False),
    ],
)
def test_only_a_command_goes_without_the_collection_at_exit(call, is_collected):
    write({"a.py": MARKED})
    is_frozen = python(f"""
        import atexit, gc
        atexit.register(lambda: print(int(gc.get_freeze_count() > 10_000)))
        {call}
    """)
    assert is_frozen != is_collected
