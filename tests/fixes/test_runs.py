"""Fix each script of fixtures/fixes, and run it before and after, on the real libraries.

A script binds `X_test` and `y_test` at its top level. It prints what it chose on lines that start
with "chosen", and last a score on a line that starts with "test".
"""

import ast
import contextlib
import io
import sys
from pathlib import Path
from typing import NamedTuple

import numpy
import pytest

from tests.support.running import cli, found, needs
from tests.support.samples import ROOT

SCRIPTS = sorted((ROOT / "fixtures" / "fixes").glob("*.py"))
# What a library needs besides, to run here.
BACK_ENDS = {"keras": ["torch"], "transformers": ["accelerate", "torch"]}


class Outcome(NamedTuple):
    chosen: list
    test_score: str
    test_rows: list


def libraries_of(script):
    names = set()
    for node in ast.walk(ast.parse(script.read_text())):
        if isinstance(node, ast.Import):
            names.update(each.name.partition(".")[0] for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            names.add(node.module.partition(".")[0])
    names.update(*(BACK_ENDS.get(name, []) for name in list(names)))
    return sorted(names - sys.stdlib_module_names)


def binds_test_labels(statement):
    return isinstance(statement, ast.Assign) and any(
        isinstance(node, ast.Name) and node.id == "y_test"
        for target in statement.targets
        for node in ast.walk(target)
    )


def shuffled(labels, seed):
    order = numpy.random.default_rng(seed).permutation(len(labels))
    return labels.iloc[order].set_axis(labels.index) if hasattr(labels, "iloc") else labels[order]


def outcome(text, folder, seed=None):
    """With a `seed`, the test labels are shuffled as soon as they are bound."""
    tree = ast.parse(text)
    if seed is not None:
        first = next(at for at, each in enumerate(tree.body) if binds_test_labels(each))
        tree.body[first + 1 : first + 1] = ast.parse(f"y_test = _shuffled(y_test, {seed})").body
    variables = {"__name__": "__main__", "_shuffled": shuffled}
    folder.mkdir()
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(tree, "train.py", "exec"), variables)
    lines = printed.getvalue().splitlines()
    chosen = [line for line in lines if line.startswith("chosen")]
    assert chosen and lines[-1].lower().startswith("test"), lines
    rows = [numpy.asarray(variables[name]).astype(str).tolist() for name in ("X_test", "y_test")]
    return Outcome(chosen, lines[-1], rows)


@pytest.fixture
def fixed(script, monkeypatch):
    monkeypatch.setenv("KERAS_BACKEND", "torch")
    copy = Path("train.py")
    copy.write_bytes(script.read_bytes())
    cli("check", "-j1", "--fix", copy)
    assert copy.read_bytes() != script.read_bytes(), "no fix was applied"
    return copy


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_fixed_script_is_silent_and_a_second_fix_changes_nothing(fixed):
    once = fixed.read_bytes()
    assert found("--strict", fixed) == []
    assert cli("check", "-j1", "--fix", fixed).returncode == 0
    assert fixed.read_bytes() == once


@pytest.mark.parametrize(
    "script",
    [pytest.param(each, id=each.stem, marks=needs(*libraries_of(each))) for each in SCRIPTS],
)
def test_test_labels_move_the_choice_before_the_fix_and_only_the_score_after_it(
    script, fixed, tmp_path
):
    faulty, mended = script.read_text(), fixed.read_text()
    before = outcome(faulty, tmp_path / "before")
    # One shuffle may lead to the same choice by chance.
    seed = next(
        (
            seed
            for seed in range(3)
            if outcome(faulty, tmp_path / f"before{seed}", seed).chosen != before.chosen
        ),
        None,
    )
    assert seed is not None, "the script's choice does not depend on the test labels"

    after = outcome(mended, tmp_path / "after")
    after_shuffling = outcome(mended, tmp_path / "shuffled", seed)
    assert after.test_rows == before.test_rows
    assert after_shuffling.chosen == after.chosen
    assert after_shuffling.test_score != after.test_score
