"""Run the command line in this process, and other programs outside it."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
from doctest import ELLIPSIS, OutputChecker
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import pytest

from flake8_adaptivity.cli import main


def cli(*arguments, stdin=b"", errors="strict"):
    streams = {
        name: io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
        for name, content in {"stdin": stdin, "stdout": b"", "stderr": b""}.items()
    }
    with mock.patch.multiple(sys, **streams):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    printed = [
        streams[name].detach().getvalue().decode(errors=errors) for name in ("stdout", "stderr")
    ]
    return subprocess.CompletedProcess(arguments, status, *printed)


def findings(*arguments, **options):
    return json.loads(cli("check", "--format", "json", "-j1", *arguments, **options).stdout)[
        "findings"
    ]


def found(*arguments, **options):
    """The path and code of each finding."""
    return [(finding["path"], finding["code"]) for finding in findings(*arguments, **options)]


def run(*command, env=None, **options):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # Under a Git hook, these variables would point scratch repositories at the real one.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    return subprocess.run(
        [str(part) for part in command],
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        env={**inherited, "PATH": path, **(env or {})},
        **options,
    )


def module(*command, **options):
    return run(sys.executable, "-m", *command, **options)


def succeed(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def replay(session):
    """Run each `$ command` of a page, and compare what it prints. `...` stands for any text."""
    steps = re.split(r"(?m)^\$ ", session)[1:]
    assert steps
    for step in steps:
        command, _, shown = step.partition("\n")
        done = run("sh", "-c", f"exec 2>&1; {command}")
        assert OutputChecker().check_output(shown, done.stdout, ELLIPSIS), done.stdout


def require(*names):
    """The first of these programs that is installed. Without one the test is skipped."""
    for name in names:
        if path := shutil.which(name):
            return path
    reason = f"{names[0]} is not on PATH"
    if os.environ.get("ADAPTIVITY_REQUIRE_PROGRAMS"):
        pytest.fail(reason)
    pytest.skip(reason)


def needs(*libraries):
    """A mark that skips where a library is missing, unless the environment requires it."""
    required = os.environ.get("ADAPTIVITY_REQUIRE_LIBRARIES", "").split(",")
    missing = [name for name in libraries if name not in required and not find_spec(name)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")
