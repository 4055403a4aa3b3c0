import json

import pytest

from flake8_adaptivity.fixes.script import Script
from flake8_adaptivity.sources.reading import decode_source
from flake8_adaptivity.sources.source import Source

TEXT = """\
é = model.fit(a, eval_set=b)  # why
for i in range(3):
    score = model.score(
        x, y
    ).mean()
"""


@pytest.mark.parametrize(
    ("span", "start"),
    [
        ((1, 4, 28), "model.fit(a, eval_set=b)"),
        ((1, 4, 9), "model"),
        ((1,), "é = model.fit(a, eval_set=b)"),
        ((2,), "for i in range(3):\n    score = model.score(\n        x, y\n    ).mean()\n"),
        ((3, 12), "model.score(\n        x, y\n    )"),
    ],
)
def test_a_location_gives_its_node(span, start):
    script = Script(Source("a.py", TEXT))
    node = script.node_at(script.source.locate(*span))
    assert script.code(node).split() == start.split()


def test_a_location_in_another_file_gives_none():
    assert Script(Source("a.py", TEXT)).node_at(Source("b.py", TEXT).locate(1)) is None


def test_a_notebook_counts_cells_and_magics():
    cells = [{"cell_type": "code", "source": each} for each in ["%store kept", "%time y = f(x)"]]
    script = Script(decode_source("a.ipynb", json.dumps({"cells": cells}).encode()))
    assert script.code(script.node_at(script.source.locate(2, 4, 8))) == "f(x)"
    assert script.unused_name("kept") == "kept_2"


def test_an_unused_name_is_nobodys():
    script = Script(Source("a.py", TEXT + "score_2 = globals()['z']\n"), foreign={"far"})
    wanted = ["score", "z", "max", "class", "far", "eval_set"]
    found = ["score_3", "z_2", "max_2", "class_2", "far_2", "eval_set"]
    assert list(map(script.unused_name, wanted)) == found
    assert script.unused_name("new", also=["new"]) == "new_2"
