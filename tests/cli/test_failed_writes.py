"""A full disk or a closed output gives one line and status 2, and damages no file."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from flake8_adaptivity import Holdout
from flake8_adaptivity.cli import main
from flake8_adaptivity.cli.arguments import COMMANDS
from tests.support.running import cli, run
from tests.support.samples import ADAPTIVE, ROOT, write

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")

PROGRAM = [sys.executable, "-B", "-m", "flake8_adaptivity"]
ERROR = "flake8-adaptivity: error: "
FULL = "cannot be written: No space left on device"
PRINTING = [
    "check",
    "check --format json",
    "check --write-baseline -",
    "holdouts",
    "bounds",
    "explain a.py",
    "lower a.py",
    "graph a.py",
    "report -o -",
    "ledger looks --format json",
    "advise --rows 100 --candidates 5",
    "rule",
    "check --help",
    "--version",
]


@pytest.fixture(autouse=True)
def project():
    write({"a.py": ADAPTIVE})


def shell(script, *arguments, **options):
    return run("sh", "-c", script, "sh", *PROGRAM, *arguments, **options)


def with_little_room(*arguments, redirection="", **options):
    """No file can grow past 512 bytes."""
    return shell(f'ulimit -f 1; exec "$@" {redirection}', *arguments, **options)


def test_every_command_is_tried():
    assert {command.split()[0] for command in PRINTING} >= set(COMMANDS)


@pytest.mark.parametrize("command", PRINTING)
def test_a_full_standard_output(command, capsys):
    Holdout([0, 1], ledger="looks").query(lambda rows: rows)
    with open("/dev/full", "w") as full, redirect_stdout(full):
        assert main(command.split()) == 2
    assert capsys.readouterr().err == f"{ERROR}standard output {FULL}\n"


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    ("redirection", "cause"), [(">/dev/full", FULL), (">&-", "cannot be written: it is closed")]
)
def test_the_process_adds_nothing_when_it_exits(redirection, cause, unbuffered):
    done = shell(f'exec "$@" {redirection}', "--help", env={"PYTHONUNBUFFERED": unbuffered})
    assert (done.returncode, done.stderr) == (2, f"{ERROR}standard output {cause}\n")


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PROGRAM, "rule"], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    line = f"{ERROR}standard output cannot be written: Broken pipe\n"
    assert (done.returncode, done.stderr) == (2, line)


def test_a_disk_that_fills_halfway_through_an_unbuffered_document():
    command = "advise --rows 10000 --queries 101 --rounds 2 --format json"
    done = with_little_room(*command.split(), redirection=">out", env={"PYTHONUNBUFFERED": "1"})
    line = f"{ERROR}standard output cannot be written: File too large\n"
    assert (done.returncode, done.stderr, os.path.getsize("out")) == (2, line, 512)


@pytest.mark.parametrize(("redirection", "status"), [("2>/dev/full", 2), ("2>&-", 0)])
def test_results_are_whole_without_standard_error(redirection, status):
    write({"a.py": "x = 1"})
    done = shell(f'exec "$@" {redirection}', "check", "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["findings"]) == (status, [])


@pytest.mark.parametrize(
    "command", ["check --write-baseline", "check --summary", "graph a.py -o", "report -o"]
)
def test_a_full_device_as_the_file(command):
    done = cli(*command.split(), "/dev/full")
    errors = [line for line in done.stderr.splitlines() if not line.startswith("Saw ")]
    assert (done.returncode, errors) == (2, [f"{ERROR}/dev/full: {FULL}"])


# The limit would also stop Graphviz from mapping its memory, so this report draws nothing.
@pytest.mark.parametrize("command", ["check --write-baseline", "report plain.py -o"])
def test_a_file_that_does_not_fit_leaves_the_old_one(command):
    old = '{"version": 1, "baseline": []}'
    write({"b.py": ADAPTIVE, "c.py": ADAPTIVE, "plain.py": "", "kept/out": old})
    done = with_little_room(*command.split(), "kept/out")
    line = f"{ERROR}kept/out: cannot be written: File too large\n"
    assert (done.returncode, done.stderr) == (2, line)
    assert (os.listdir("kept"), Path("kept/out").read_text()) == (["out"], old)


def test_neither_a_fix_nor_a_cache_entry_that_does_not_fit_leaves_anything():
    original = ROOT / "fixtures/fixes/stops_on_the_test_score.py"
    shutil.copy(original, "a.py")
    done = with_little_room("check", "--fix", env={"FLAKE8_ADAPTIVITY_CACHE": "cache"})
    errors = [line for line in done.stderr.splitlines() if "error" in line.lower()]
    assert (done.returncode, errors) == (2, [f"{ERROR}a.py: was not fixed: File too large"])
    assert Path("a.py").read_bytes() == original.read_bytes()
    assert (sorted(os.listdir()), os.listdir("cache")) == (["a.py", "cache"], [])
