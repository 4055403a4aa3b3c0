"""The composite action's steps, run by bash as GitHub's runner would run them."""

import json
import os
import re
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.running import require, run
from tests.support.samples import ADAPTIVE, ROOT, STOPS_ON_TEST, write

ACTION = yaml.safe_load((ROOT / "action.yml").read_text())


def run_step(name="Check", python=sys.executable, **given):
    [step] = [each for each in ACTION["runs"]["steps"] if each.get("name", "").startswith(name)]
    inputs = {name: spec["default"] for name, spec in ACTION["inputs"].items()} | given
    context = {f"inputs.{name}": value for name, value in inputs.items()}
    context["steps.python.outputs.python-path"] = python
    variables = {
        name: re.sub(r"\$\{\{ (\S+) \}\}", lambda match: context[match[1]], value)
        for name, value in step["env"].items()
    }
    bash = [require("bash"), "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]]
    runner = {"RUNNER_TEMP": os.getcwd(), "GITHUB_STEP_SUMMARY": "summary", "LD_LIBRARY_PATH": "/x"}
    return run(*bash, env=variables | runner)


def test_annotates_and_fails_by_default():
    write({"a.py": ADAPTIVE, "shlex.py": "raise SystemExit('the repository was imported')"})
    done = run_step()
    assert done.returncode == 1
    assert done.stdout.startswith("::warning file=a.py,line=7,col=16,")


def test_writes_sarif_and_evaluates_no_input():
    write({"my $(touch ran)/a.py": ADAPTIVE, "other.py": ADAPTIVE})
    inputs = {"paths": '"my $(touch ran)"', "args": "--exit-zero", "sarif-file": "out/a.sarif"}
    assert run_step(**inputs).returncode == 0
    assert len(json.loads(Path("out/a.sarif").read_text())["runs"][0]["results"]) == 1
    assert not os.path.exists("ran")


@pytest.mark.parametrize("args", ["--exit-zero", "--write-baseline accepted.json"])
def test_the_jobs_summary_has_the_holdouts(args):
    write({"train.py": STOPS_ON_TEST})
    assert run_step(args=args).returncode == 0
    assert "| reused | ` X_test ` | 111 |" in Path("summary").read_text()


@pytest.mark.parametrize("name", ["Install", "Check"])
def test_each_step_lets_python_find_its_shared_library(name):
    python = Path("flake8-adaptivity/bin/python").absolute()
    write({python: '#!/bin/sh\necho "$LD_LIBRARY_PATH"\nexit 1\n'})
    python.chmod(0o755)
    assert run_step(name, str(python)).stdout == f"{python.parents[1]}/lib:/x\n"


def test_the_sample_workflow_gives_only_inputs_that_exist():
    jobs = yaml.safe_load((ROOT / "examples" / "github-workflow.yml").read_text())["jobs"]
    ours = [s for job in jobs.values() for s in job["steps"] if "flake8-adaptivity" in s["uses"]]
    given = {name for step in ours for name in step.get("with", {})}
    assert set() < given <= set(ACTION["inputs"])
