import os
from urllib.parse import unquote

from flake8_adaptivity.report.github import annotations
from flake8_adaptivity.results import FileResult, Finding, Location
from tests.support.results import sample
from tests.support.samples import HOSTILE, notebook, write


def parse(command):
    """As the runner does: properties end at the first `::`, and split at commas."""
    head, message = command.removeprefix("::").split("::", 1)
    pairs = (pair.split("=", 1) for pair in head.split(" ", 1)[1].split(","))
    return {name: unquote(value) for name, value in pairs}, unquote(message)


def test_a_finding_is_one_command_with_its_chain():
    assert annotations([sample()[1]]) == (
        "::warning file=train.py,line=4,col=12,endColumn=30,title=ADA201::"
        "train.py:4:12: ADA201 the test loss sets the learning rate; use a validation set"
        "%0A1. holdout: made here (line 1)%0A2. query: scores the model (line 4)"
        "%0A3. feedback: sets the learning rate (line 6)%0A4. next query (line 4)\n"
    )


def test_users_text_stays_inside_its_command():
    path = "a,line=9::b\n%0A\r.py"
    [command] = annotations([sample(path, HOSTILE)[1]]).splitlines()
    properties, message = parse(command)
    assert (properties["file"], properties["line"]) == (path, "4")
    assert HOSTILE.replace("\x1b", r"\x1b") in message


def test_paths_start_at_the_repositorys_root():
    write({".git/HEAD": "", "sub/train.py": ""})
    os.chdir("sub")
    failed = FileResult("train.py", error="is a binary file")
    assert annotations([failed]) == (
        "::error file=sub/train.py,title=flake8-adaptivity::sub/train.py: is a binary file\n"
    )


def test_a_notebook_is_annotated_on_the_line_of_its_json():
    text = notebook("ask('é')", "", "x = 1\nask('é')\ny = 2")
    write({"a.ipynb": text, "flat.ipynb": text.replace("\n", "")})

    def annotated(path):
        finding = Finding("ADA201", Location(path, 2, 1, 4, "ask('é')", cell=3), "p", "h")
        return parse(annotations([FileResult(path, (finding,))]).rstrip())

    properties, message = annotated("a.ipynb")
    assert text.split("\n")[int(properties["line"]) - 1].strip() == "\"ask('é')\\n\","
    assert message == "a.ipynb:cell_3:2:1: ADA201 p; h"
    assert annotated("flat.ipynb")[0]["line"] == "1"
