"""Check the fixtures, and write their findings and step counts to fixtures/recorded.txt.

    python -m tests.recorded.recording

Run that from the project's root after a change that is meant to alter them, and read the diff:
recording accepts a wrong answer as readily as a right one.
"""

import json
import os
from unittest import mock

from benchmarks.records import record_of, write_records
from benchmarks.steps import counting_steps
from flake8_adaptivity.cli.fixing import Fixing
from tests.support.running import cli
from tests.support.samples import ROOT

FIXTURES = ROOT / "fixtures"
RECORDS = FIXTURES / "recorded.txt"
# Each folder in these is one project, and is checked as a whole.
PROJECT_FOLDERS = ("projects", "large", "released")


def subjects():
    """The path of each fixture below fixtures/."""
    names = set()
    for path in [*FIXTURES.rglob("*.py"), *FIXTURES.rglob("*.ipynb")]:
        parts = path.relative_to(FIXTURES).parts
        names.add("/".join(parts[:2] if parts[0] in PROJECT_FOLDERS else parts))
    return sorted(names)


def report_on(name, *command):
    done = cli(*command, "--isolated", "-j1", "--format", "json", FIXTURES / name)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def check(name):
    """The fixture's report, and its record. The search for fixes would blur the count of steps."""
    path = FIXTURES / name
    no_fixes = mock.patch.object(Fixing, "run", lambda *given: (given[-1], None))
    with no_fixes, counting_steps() as count:
        report = report_on(name, "check")
    return report, record_of(report, count.steps, path if path.is_dir() else path.parent)


def examine(name):
    return check(name)[1]


if __name__ == "__main__":
    os.environ["FLAKE8_ADAPTIVITY_CACHE"] = "off"
    write_records(RECORDS, {name: examine(name) for name in subjects()})
