"""`check --changed`. tests/clients/test_pre_commit.py runs it through the hook."""

import json
import os
import re
from pathlib import Path

import pytest

from tests.fixes.frame import FAULTY, MENDED, mend, propose
from tests.support.repositories import commit_all
from tests.support.running import cli, found, run, succeed
from tests.support.samples import ADAPTIVE, STOPS_ON_TEST, notebook, write

HELPER = "from flake8_adaptivity import query\n\n\ndef ask(best):\n    return query(best)\n"
LOOP = "\nbest = 0\nfor _ in range(9):\n    best = {}(best)\n"


def asking(imports, call="ask"):
    return imports + LOOP.format(call)


def reading(expression):
    """It has a finding whatever the file says."""
    return f"import json, sys, tomllib, yaml\noptions = {expression}\n{STOPS_ON_TEST}"


def reported(*paths):
    return sorted({path for path, _ in found("--changed", "--force-exclude", *paths)})


def git(*arguments):
    succeed(run("git", *arguments))


def test_a_helper_brings_in_whatever_imports_it_and_nothing_else():
    users = {
        "direct.py": asking("from lib.core import ask"),
        "aliased.py": asking("import lib.core as core", "core.ask"),
        "scripts/indirect.py": asking("from lib import ask"),
        "lib/deep/relative.py": asking("from ..core import ask"),
        "other/by_path.py": asking("import sys\nsys.path.append('../lib')\nfrom core import ask"),
        "computed.py": asking(
            "import importlib, flake8_adaptivity\ncore = importlib.import_module('lib.' + 'core')",
            "core.ask",
        ),
        "study.ipynb": notebook("%matplotlib inline", asking("from lib.core import ask")),
    }
    others = {
        "lib/core.py": HELPER,
        "lib/__init__.py": "from .core import ask\n",
        "unrelated.py": "import importlib\nimportlib.import_module('os')\n" + ADAPTIVE,
        "twin/core.py": HELPER,
        "twin/run.py": asking("from core import ask"),
    }
    write(users | others)
    commit_all(".")
    write({"untracked.py": users["direct.py"]})
    assert reported("lib/core.py") == sorted(users)
    assert reported("twin/core.py") == ["twin/run.py"]
    assert reported("direct.py") == ["direct.py"]


@pytest.mark.parametrize("package", ["lib", "lib/deep"])
def test_a_package_brings_in_those_that_import_a_module_inside_it(package):
    write({"lib/__init__.py": "", "lib/deep/__init__.py": "", "lib/deep/er/core.py": HELPER})
    write({"a.py": asking("from lib.deep.er.core import ask"), "b.py": ADAPTIVE})
    assert reported(f"{package}/__init__.py") == ["a.py"]


def test_a_module_brings_in_the_scripts_that_pick_from_its_package():
    net = "def fit(model, X, y, check):\n    model.fit(X, y, eval_set=[check])\n"
    picks = {
        "a.py": 'importlib.import_module(f"pkg.nets.{sys.argv[1]}")',
        "b.py": 'importlib.import_module(f"pkg.{sys.argv[1]}.small")',
        "c.py": 'load("pkg.nets." + sys.argv[1])',
        "d.py": 'exec(f"from pkg.nets import {sys.argv[1]} as net")\nnet',
    }
    start = STOPS_ON_TEST.partition("model.fit")[0]
    imports = "import importlib, sys\nfrom importlib import import_module as load\n"
    for path, pick in picks.items():
        write({path: f"{imports}{start}{pick}.fit(model, X_train, y_train, (X_test, y_test))"})
    write({"pkg/nets/small.py": net})
    assert reported("pkg/nets/small.py") == sorted(picks)


def test_an_excluded_helper_is_followed_and_an_excluded_user_is_not_checked():
    script = asking("from vendor.outer import ask")
    write({"vendor/inner.py": HELPER, "vendor/outer.py": "from vendor.inner import ask"})
    write({"a.py": script, "vendor/b.py": script})
    assert reported("--exclude=vendor", "vendor/inner.py") == ["a.py"]


@pytest.mark.parametrize(
    ("path", "text", "expression"),
    [
        ("conf/a.yaml", "n: 1", "yaml.safe_load(open('conf/a.yaml'))"),
        ("conf/a.yml", "n: 1", "yaml.safe_load(open(f'conf/{sys.argv[1]}.yml'))"),
        (".conf/a.yaml", "n: 1", "yaml.safe_load(open('.conf/a.yaml'))"),
        ("a.json", '{"n": 1}', "json.load(open('a.json'))"),
        ("conf/a.json", '{"n": 1}', "json.load(open('conf/%s.json' % sys.argv[1]))"),
        ("a.toml", "n = 1", "tomllib.load(open('a.toml', 'rb'))"),
        ("a.params", "n: 1", "yaml.safe_load(open('a.params'))"),
    ],
)
def test_a_configuration_file_brings_in_its_readers_even_once_deleted(path, text, expression):
    other = reading("yaml.safe_load(open('b.yaml'))")
    write({path: text, "a.py": reading(expression), "b.yaml": "n: 1", "b.py": other})
    commit_all(".")
    assert reported(path) == ["a.py"]
    git("rm", path)
    assert reported() == ["a.py"]


@pytest.mark.parametrize(
    ("path", "text", "reader"),
    [
        ("conf/a.yaml", "n: 1", "import sys, yaml as y\ny.safe_load(open(f'conf/{sys.argv[1]}'))"),
        ("conf/a.yaml", "n: 1", "import sys\nfrom lib import *\nload(open(f'conf/{sys.argv[1]}'))"),
        ("conf/a.toml", "n = 1", "import sys, toml as t\nt.load(f'conf/{sys.argv[1]}.toml')"),
    ],
)
def test_a_reader_is_known_however_it_is_imported(path, text, reader):
    write({path: text, "lib.py": "from yaml import load", "a.py": f"{reader}\n{STOPS_ON_TEST}"})
    assert reported(path) == ["a.py"]


def test_a_renamed_helper_brings_in_those_that_import_the_old_name():
    write({"util.py": "n = 1", "a.py": "from util import n\n" + ADAPTIVE, "b.py": ADAPTIVE})
    commit_all(".")
    git("mv", "util.py", "tools.py")
    assert reported("tools.py") == ["a.py"]


@pytest.mark.parametrize("path", ["pyproject.toml", "tox.ini", "model.toml", "accepted.json"])
def test_settings_bring_in_every_file(path):
    table = '[tool.flake8-adaptivity]\nmodels = ["model.toml"]\nbaseline = "accepted.json"\n'
    write({"pyproject.toml": table, "tox.ini": "[flake8]\n", "model.toml": "format = 1\n"})
    write({"accepted.json": json.dumps({"version": 1, "baseline": []}), "a.py": ADAPTIVE})
    assert reported(path) == ["a.py"]


def test_a_file_of_settings_counts_only_if_it_holds_ours_or_did():
    write({"pyproject.toml": "[project]\n", "setup.cfg": "[flake8]\nignore = ADA\n"})
    write({"a.py": ADAPTIVE, "notes.md": "Not Python", "logo.png": b"\0"})
    commit_all(".")
    write({"setup.cfg": ""})
    done = cli("check", "--changed", "pyproject.toml", "notes.md", "logo.png")
    assert (done.returncode, re.search(r"in \d+ files", done.stderr)[0]) == (0, "in 0 files")
    assert reported("setup.cfg") == ["a.py"]


def test_a_script_without_a_suffix_is_checked():
    write({"train": f"#!/usr/bin/env python3\n{ADAPTIVE}", "setup": "#!/bin/sh\nfi (\n"})
    for name in ("train", "setup"):
        os.chmod(name, 0o755)
    assert cli("check", "--changed", "train", "setup").returncode == 1


def test_only_the_changed_files_are_fixed(monkeypatch):
    propose(monkeypatch, mend)
    write({"a.py": FAULTY, "b.py": FAULTY, "tox.ini": "[flake8]\n"})
    assert cli("check", "--changed", "--fix", "a.py", "tox.ini").returncode == 1
    assert (Path("a.py").read_text(), Path("b.py").read_text()) == (MENDED, FAULTY)
