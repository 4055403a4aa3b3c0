"""`check` reads flake8's files as flake8 does, and no file makes the plugin stop flake8."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from flake8.main import cli as flake8_cli

from flake8_adaptivity.plugin import Plugin
from tests.support.running import cli, found, module, run
from tests.support.samples import ADAPTIVE, ADAPTIVE_NOTEBOOK, write

# ADA902 needs no analysis, which keeps the table quick.
FAULTY = "import os\nx = 1  # adaptivity: nonsense\n"
PROJECT = {
    "a.py": FAULTY,
    "quiet.py": FAULTY.replace("nonsense", "nonsense  # noqa"),
    "silent.py": f"# flake8: noqa\n{FAULTY}",
    "src/b.py": FAULTY,
    "src/c.pyw": FAULTY,
}
BOTH = "a.py src/b.py"
HIDING = "[flake8]\nextend-ignore = ADA\n"
TABLE = "[tool.flake8-adaptivity]\n"


def section(text):
    return {".flake8": f"[flake8]\n{text}\n"}


@pytest.fixture
def flake8(monkeypatch, capfd):
    """flake8's own command, in this process."""
    for name in ("configuration", "baseline", "fault", "honours_noqa", "engine"):
        monkeypatch.setattr(Plugin, name, getattr(Plugin, name))
    monkeypatch.setattr("flake8_adaptivity.stack.skip_collections_at_exit", lambda: None)

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["flake8", "-j1", *arguments])
        status = flake8_cli.main()
        return subprocess.CompletedProcess(arguments, status, *capfd.readouterr())

    return command


def paths_with(code, done):
    return re.findall(rf"(?m)^(?:\./)?(\S+?):\d+:\d+: {code}", done.stdout)


CONFIGURATIONS = {
    "latin-1": ({"setup.cfg": HIDING.encode() + b"# Ren\xe9\n"}, BOTH),
    "utf-16": ({"setup.cfg": HIDING.encode("utf-16")}, BOTH),
    "stray line": ({"tox.ini": f"{HIDING}nonsense\n"}, BOTH),
    "byte order mark": ({".flake8": f"\ufeff{HIDING}"}, BOTH),
    "a folder": ({"setup.cfg/x": "", "pyproject.toml/x": ""}, BOTH),
    "the next file counts": ({"setup.cfg": f"\ufeff{HIDING}", **section("exclude = src")}, "a.py"),
    "the first file counts": ({"tox.ini": "[flake8]\n", ".flake8": HIDING}, BOTH),
    "local plugins count": ({"tox.ini": "[flake8:local-plugins]\n", ".flake8": HIDING}, BOTH),
    "other sections do not": ({"tox.ini": "[flake8:other]\n", ".flake8": HIDING}, ""),
    "windows lines": ({".flake8": HIDING.replace("\n", "\r\n")}, ""),
    "old mac lines": ({".flake8": HIDING.replace("\n", "\r")}, ""),
    "defaults": ({".flake8": "[DEFAULT]\nIgnore: ADA9\n[flake8]\n"}, ""),
    "broken pyproject": ({"pyproject.toml": b"[project\n\xe9"}, BOTH),
    "comment line": (section("ignore =\n  # A matter of taste\n  W503"), BOTH),
    "comment in select": (section("select = E  # A matter of taste"), BOTH),
    "comment in exclude": (section("exclude = old  # not src"), "a.py"),
    "other tools' codes": (section("select = E,F"), ""),
    "longer prefix": (section("extend_select = ADA902\nignore = ADA"), BOTH),
    "tie": (section("select = ADA\nignore = ADA"), ""),
    "per file": (section("per-file-ignores =\n  # why\n  src/*:ADA9,E1\n  a.py: E1"), "a.py"),
    "longest pattern": (section("per-file-ignores = *.py:ADA src/b.py:E1"), "src/b.py"),
    "exclude with a slash": (section("extend-exclude = ./src/"), "a.py"),
    "exclude hidden files": (section("exclude = .*"), BOTH),
    "disable-noqa": (section("disable-noqa = true"), "a.py quiet.py silent.py src/b.py"),
    "keep noqa": (section("disable_noqa = off"), BOTH),
    "more files": (section("filename = *.py, *.pyw"), f"{BOTH} src/c.pyw"),
    "fewer files": (section("filename = ./src/*.py"), "src/b.py"),
    "no files": (section("filename = src/*.py"), ""),
}


@pytest.mark.parametrize(("files", "expected"), CONFIGURATIONS.values(), ids=CONFIGURATIONS)
def test_check_agrees_with_flake8(flake8, files, expected):
    write(PROJECT | files)
    done = flake8()
    assert done.returncode < 2
    assert paths_with("ADA", done) == [path for path, _ in found()] == expected.split()


@pytest.mark.parametrize("setting", ["exclude = src/b.py", "per-file-ignores = ./b.py:ADA"])
def test_the_two_agree_in_a_subfolder(flake8, setting):
    write(PROJECT | {"src/d.py": FAULTY} | section(setting))
    os.chdir("src")
    assert paths_with("ADA", flake8()) == [path for path, _ in found()] == ["d.py"]


@pytest.mark.parametrize(
    "setting", ["ignore = W503  # A matter of taste", "per-file-ignores = a.py:E1  # A reason"]
)
def test_check_refuses_the_filters_that_flake8_refuses(setting):
    write(PROJECT | section(setting))
    theirs, ours = module("flake8"), cli("check")
    assert (theirs.returncode, paths_with("F401", theirs)) == (1, [])
    assert (ours.returncode, ours.stdout) == (2, "")
    assert ours.stderr.startswith("flake8-adaptivity: error: .flake8: ")


def test_check_leaves_flake8s_other_options_alone():
    write(PROJECT | section("max-line-length = 100  # wide screens"))
    assert len(found()) == 2


def test_filename_hides_neither_notebooks_nor_named_files():
    write({"a.ipynb": ADAPTIVE_NOTEBOOK, "b.py": ADAPTIVE, "c.py": ADAPTIVE})
    write(section("filename = *.pyw"))
    assert [path for path, _ in found(".", "b.py")] == ["a.ipynb", "b.py"]


def test_a_skipped_file_is_named_if_it_holds_something_of_ours(flake8):
    write(PROJECT | {"setup.cfg": f"\ufeff{HIDING}", "tox.ini": "[flake8]\nadaptivity-strict\n"})
    marked = "note: setup.cfg: skipped, as flake8 skips it: it starts with a byte order mark"
    stray = (
        "note: tox.ini: skipped, as flake8 skips it: line 2 is neither an option nor a [section]"
    )
    assert cli("check").stderr.splitlines()[:2] == [marked, stray]
    assert flake8().stderr == f"flake8-adaptivity: {stray}\n"


def test_files_that_cannot_be_read_are_skipped(flake8, monkeypatch):
    write(PROJECT | {"setup.cfg": HIDING, "pyproject.toml": TABLE})
    usual = open

    def without_leave(path, *arguments, **options):
        # Modes would not stop the superuser.
        if str(path).endswith(("setup.cfg", "pyproject.toml")):
            raise PermissionError(13, "Permission denied")
        return usual(path, *arguments, **options)

    monkeypatch.setattr("builtins.open", without_leave)
    done = flake8()
    assert (done.returncode, paths_with("ADA", done)) == (1, BOTH.split())
    for said in (done.stderr, cli("check").stderr):
        assert "note: pyproject.toml: skipped: it cannot be read: Permission denied" in said


@pytest.mark.parametrize("argument", ["--config=lint.toml", "--conf=lint.toml", "--isol"])
def test_the_plugin_follows_flake8s_arguments(flake8, argument):
    write(PROJECT | {"lint.toml": "[flake8]\n"} | section("adaptivity-nonsense = 1"))
    done = flake8(argument)
    assert (done.returncode, done.stderr, paths_with("ADA", done)) == (1, "", BOTH.split())


@pytest.mark.parametrize(
    ("files", "culprit"),
    [
        ({"pyproject.toml": f"{TABLE}strict ="}, "pyproject.toml"),
        ({"pyproject.toml": TABLE.encode() + b"# Ren\xe9"}, "pyproject.toml"),
        (section("adaptivity-models = m.toml") | {"m.toml": "format = ["}, "m.toml"),
        (section("adaptivity-baseline = b.json") | {"b.json": "<<<<<<< HEAD"}, "b.json"),
        (section("adaptivity-baseline = b.json"), "b.json"),
    ],
)
def test_a_fault_of_ours_is_loud_and_spares_other_findings(flake8, files, culprit):
    write({"a.py": ADAPTIVE, "b.py": "import os\n"} | files)
    done = flake8()
    assert (paths_with("ADA", done), paths_with("F401", done)) == (["a.py"], ["b.py"])
    assert f"ADA901 this file was not analysed: {culprit}: " in done.stdout
    [line] = done.stderr.splitlines()
    assert line.startswith(f"flake8-adaptivity: error: {culprit}: ")
    assert done.returncode == flake8("--select=E9", "--exit-zero").returncode == 2
    for name in files:
        Path(name).unlink()
    assert flake8("--select=E9").returncode == 0


def test_spawned_workers_do_not_repeat_the_fault():
    write({"a.py": ADAPTIVE, "b.py": "import os\n", "pyproject.toml": f"{TABLE}strict ="})
    program = (
        "import multiprocessing, flake8.main.cli\n"
        "multiprocessing.set_start_method('spawn')\n"
        "raise SystemExit(flake8.main.cli.main())"
    )
    done = run(sys.executable, "-c", program, "-j2")
    assert (paths_with("ADA901", done), paths_with("F401", done)) == (["a.py"], ["b.py"])
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
