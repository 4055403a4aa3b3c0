"""Each means of marking a query, and what is no query."""

from pathlib import Path

import pytest

from tests.support.examples import IMPORTS, analysed, bounds, rounds, tidy, write

TWICE = "\nfirst = {0}(lambda row: row[0])\nsecond = {0}(lambda row: row[0] > first)\n"


@pytest.mark.parametrize(
    ("imports", "call"),
    [
        ("from flake8_adaptivity import query", "query"),
        ("from flake8_adaptivity import query as ask", "ask"),
        ("from flake8_adaptivity import (\n    Holdout,\n    query,\n)", "query"),
        ("from flake8_adaptivity import *", "query"),
        ("from flake8_adaptivity.runtime import query", "query"),
        ("from flake8_adaptivity.runtime import *", "query"),
        ("from flake8_adaptivity import runtime", "runtime.query"),
        ("import flake8_adaptivity", "flake8_adaptivity.query"),
        ("import os, flake8_adaptivity as ada", "ada.query"),
        ("import flake8_adaptivity.runtime", "flake8_adaptivity.runtime.query"),
        ("import flake8_adaptivity.runtime as rt", "rt.query"),
        ("import flake8_adaptivity\nask = flake8_adaptivity.query", "ask"),
        (
            "try:\n    from flake8_adaptivity import query\nexcept ImportError:\n    query = None",
            "query",
        ),
        ("def ask(q):\n    from flake8_adaptivity import query\n    return query(q)", "ask"),
    ],
)
def test_query_under_any_spelling_of_the_import(imports, call):
    assert rounds(imports + TWICE.format(call)) == "2"


SUBMIT = "def submit(question):{}\n    return post('/score', question)\n"


@pytest.mark.parametrize(
    ("imports", "decorator"),
    [
        ("from flake8_adaptivity import query_function", "@query_function"),
        ("from flake8_adaptivity import query_function as marked", "@marked"),
        ("from flake8_adaptivity import *", "@query_function"),
        ("from flake8_adaptivity.runtime import query_function", "@query_function"),
        ("from flake8_adaptivity import runtime", "@runtime.query_function"),
        ("import flake8_adaptivity", "@flake8_adaptivity.query_function"),
        ("import flake8_adaptivity as ada", "@ada.query_function"),
        ("import flake8_adaptivity as ada\nmarked = ada.query_function", "@marked"),
        ("import flake8_adaptivity as ada, functools", "@functools.cache\n@ada.query_function"),
        ("import flake8_adaptivity as ada, functools", "@ada.query_function\n@functools.cache"),
    ],
)
def test_the_decorator_under_any_spelling_of_the_import(imports, decorator):
    assert rounds(f"{imports}\n{decorator}\n{SUBMIT.format('')}{TWICE.format('submit')}") == "2"


def test_the_decorator_re_exported_by_a_module_of_the_project():
    write({"marks.py": "from flake8_adaptivity import query_function as scored\n"})
    code = f"from marks import scored\n@scored\n{SUBMIT.format('')}{TWICE.format('submit')}"
    assert rounds(code) == "2"


def test_the_decorator_called_as_a_function():
    code = f"{IMPORTS}{SUBMIT.format('')}ask = query_function(submit){TWICE.format('ask')}"
    assert rounds(code) == "2"


def test_the_decorator_called_on_a_librarys_function():
    code = f"{IMPORTS}import arena\nask = query_function(arena.submit){TWICE.format('ask')}"
    assert rounds(code) == "2"


def test_the_comment_needs_no_import():
    assert rounds(SUBMIT.format("  # adaptivity: query") + TWICE.format("submit")) == "2"


@pytest.mark.parametrize("body", ["...", "pass", "raise NotImplementedError", '"""Ask."""'])
def test_a_marked_stub_asks_about_its_arguments(body):
    code = f"def submit(question):  # adaptivity: query\n    {body}\n"
    assert rounds(code + TWICE.format("submit")) == "2"


def test_marked_methods_and_coroutines():
    code = """
        class Board:
            def submit(self, model):  # adaptivity: query
                return post(self.url, model)

            @staticmethod
            async def fetch(
                model,
            ):  # adaptivity: query
                return await post("/score", model)

        async def study(board: Board):
            return await Board.fetch(board.submit(0))
    """
    assert rounds(code, "study") == "2"


@pytest.mark.parametrize(
    ("imports", "call"),
    [
        ("from arena.client import submit", "submit"),
        ("from arena.client import submit as send", "send"),
        ("from arena.client import *", "submit"),
        ("from arena import client", "client.submit"),
        ("import arena.client", "arena.client.submit"),
        ("import arena.client as api", "api.submit"),
    ],
)
@pytest.mark.parametrize("is_first_party", [False, True], ids=["installed", "first-party"])
def test_the_option_under_any_spelling_of_the_import(imports, call, is_first_party):
    if is_first_party:
        write({"arena/__init__.py": "", "arena/client.py": SUBMIT.format("")})
    code = imports + TWICE.format(call)
    assert rounds(code, query_functions=("arena.client.submit",)) == "2"
    assert bounds(code) == {}
    assert bounds(code, query_functions=("other.client.submit",)) == {}


@pytest.mark.parametrize("is_first_party", [False, True], ids=["installed", "first-party"])
def test_the_option_may_name_a_method(is_first_party):
    if is_first_party:
        write(
            {"arena.py": "class Board:\n    def submit(self, model):\n        return post(model)"}
        )
    code = "from arena import Board\nboard = Board()" + TWICE.format("board.submit")
    assert rounds(code, query_functions=("arena.Board.submit",)) == "2"


def test_the_option_may_name_a_function_of_the_checked_file():
    code = SUBMIT.format("") + TWICE.format("submit")
    assert rounds(code, query_functions=("study.submit",)) == "2"


def test_the_option_may_name_a_function_by_its_re_export():
    write({"arena/__init__.py": "from .client import submit", "arena/client.py": SUBMIT.format("")})
    code = "import arena" + TWICE.format("arena.submit")
    assert rounds(code, query_functions=("arena.submit",)) == "2"


def test_code_in_an_option_is_never_run():
    attack = "open('ran', 'w')"
    code = IMPORTS + TWICE.format("query")
    assert rounds(code, query_functions=(attack,), assume=((attack, 1),)) == "2"
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("prelude", "call"),
    [
        ("def query(question):\n    return run(question)", "query"),
        ("from database import query", "query"),
        ("import pandas\nframe = pandas.read_csv('a.csv')", "frame.query"),
        ("from flake8_adaptivity import query\nquery = print", "query"),
        (
            "from orm import query_function\n@query_function\ndef find(q):\n    return run(q)",
            "find",
        ),
    ],
)
def test_nothing_is_a_query_by_its_name_alone(prelude, call):
    assert bounds("import flake8_adaptivity\n" + prelude + TWICE.format(call)) == {}


def test_a_parameter_shadows_the_import():
    code = "def study(query):\n    return query(query(0))\n"
    assert bounds(IMPORTS + code, "study") == {}


def test_queries_inside_a_query_function_are_that_one_query():
    code = """
        @query_function
        def gap(column):
            return query(lambda row: row[column]) - query(lambda row: row[0])

        gap(1)
    """
    assert list(bounds(IMPORTS + tidy(code)).values()) == [("1", "1")]


def test_a_query_function_asks_about_the_state_that_it_reads():
    code = """
        limit = 0

        def share():  # adaptivity: query
            return post("/share", limit)

        limit = share()
        share()
    """
    assert rounds(code) == "2"
    assert [finding.code for finding in analysed(code).findings] == ["ADA101"]


def test_the_option_tells_a_re_exported_function_from_its_namesake():
    modules = {f"arena/{name}.py": SUBMIT.format("") for name in ("client", "forms")}
    write({"arena/__init__.py": "from .client import submit", **modules})
    code = "from arena import forms" + TWICE.format("forms.submit")
    assert bounds(code, query_functions=("arena.submit",)) == {}


def test_a_comment_after_a_body_on_the_headers_last_line():
    code = "def submit(\n    question,\n): ...  # adaptivity: query" + TWICE.format("submit")
    assert rounds(code) == "2"


def test_a_def_within_a_def_is_bounded_if_it_asks_by_itself():
    code = """
        from flake8_adaptivity import query
        def study():
            def submit(x):  # adaptivity: query
                return post(x)
            def twice():
                return query(lambda row, mean=query(lambda row: row): row > mean)
            def scale(x):
                return 2 * x
    """
    analyses = analysed(code, every_function=True).analyses
    assert {each.function: each.rounds for each in analyses} == {
        "study.submit": "1",
        "study.twice": "2",
    }


@pytest.mark.parametrize("hint", ["", ": int", ": float", ": 'Options'"])
def test_the_items_of_a_starred_parameter_may_be_annotated(hint):
    code = f"""
        from flake8_adaptivity import query
        class Options:
            pass
        def study(*steps{hint}, **named{hint}):
            last = named["start"]
            for step in steps:
                last = query(lambda row: row[step] > last)
    """
    assert rounds(code, "study") == "len(steps)"


def test_starred_holdouts_are_asked():
    code = """
        from flake8_adaptivity import Holdout
        def study(*holdouts: Holdout):
            last = 0
            for holdout in holdouts:
                last = holdout.query(lambda row: row > last)
    """
    assert rounds(code, "study") == "len(holdouts)"


@pytest.mark.parametrize("name", ["", "<len>", "<live>"])
def test_an_attribute_may_have_any_name(name):
    code = f"""
        from flake8_adaptivity import query
        def study(box):
            getattr(box, {name!r})
            setattr(box, {name!r}, query(lambda row: row))
            return query(lambda row: row > getattr(box, {name!r}))
    """
    result = analysed(code, every_function=True)
    assert [each.rounds for each in result.analyses] == ["2"]


@pytest.mark.parametrize("prose", ["how many steps.", "a count... of steps", "", "1.5", "k[", "."])
def test_an_annotation_may_be_prose(prose):
    code = f"""
        from flake8_adaptivity import query
        def study(k: {prose!r}):
            last = 0
            for _ in range(k):
                last = query(lambda row: row > last)
    """
    assert rounds(code, "study") == "k"
