"""The plugin under flake8 itself, which must agree with `check`."""

import os
import sys

import pytest

from tests.support.running import findings, module, run
from tests.support.samples import ADAPTIVE, STOPS_ON_TEST, TWO_ROUNDS, write

CALL = "query(lambda row: row > best)"


def flake8(*arguments, **options):
    lines = module("flake8", *arguments, **options).stdout.splitlines()
    return [line.removeprefix("./") for line in lines if " ADA" in line]


def check(*arguments):
    return ["{path}:{line}:{column}: {code} {message}".format(**f) for f in findings(*arguments)]


def places(lines):
    return [line.split(": ")[0] for line in lines]


def test_files_as_people_save_them_give_the_right_columns():
    accented = ADAPTIVE.replace("best = query", "é = best = query")
    write(
        {
            "bom.py": "\ufeff" + ADAPTIVE,
            "cr.py": ADAPTIVE.replace("\n", "\r"),
            "crlf.py": ADAPTIVE.replace("\n", "\r\n"),
            "données/été.py": accented.replace("é =", "_ = '😀'; é ="),
            "feed.py": ADAPTIVE.replace("\n\n\n", "\n\f\n# \f \u2028\n"),
            "latin.py": f"# coding: latin-1\n{accented}".encode("latin-1"),
            "tabs.py": ADAPTIVE.replace("    ", "\t"),
            "unended.py": ADAPTIVE.rstrip(),
        }
    )
    assert flake8("-j2") == check()
    assert places(check()) == [
        "bom.py:7:16",
        "cr.py:7:16",
        "crlf.py:7:16",
        "données/été.py:7:29",
        "feed.py:7:16",
        "latin.py:8:20",
        "tabs.py:7:10",
        "unended.py:7:16",
    ]


def test_noqa():
    write(
        {
            "blanket.py": ADAPTIVE.replace(CALL, f"{CALL}  # noqa"),
            "code.py": ADAPTIVE.replace(CALL, f"{CALL}  # NOQA:E501,ADA1"),
            "continued.py": ADAPTIVE.replace(CALL, f"{CALL} \\\n            + 1  # noqa: ADA102"),
            "file.py": f"# flake8: noqa\n{ADAPTIVE}",
            "kept_last_line.py": ADAPTIVE.replace("best)", "best\n        )  # noqa"),
            "kept_other_code.py": ADAPTIVE.replace(CALL, f"{CALL}  # noqa: ADA101"),
        }
    )
    assert flake8() == check()
    assert places(check()) == ["kept_last_line.py:7:16", "kept_other_code.py:7:16"]


@pytest.mark.parametrize(
    "files",
    [
        {
            ".flake8": "[flake8]\nadaptivity-max-rounds = 2\nextend-exclude = old\n"
            "extend-ignore = E501, ADA2\nper-file-ignores = ./b.py:ADA102\n"
        },
        {
            "pyproject.toml": '[tool.flake8-adaptivity]\nmax-rounds = 2\nexclude = ["old"]\n'
            'ignore = ["ADA2"]\nper-file-ignores = {"sub/b.py" = ["ADA102"]}\n'
        },
    ],
    ids=lambda files: next(iter(files)),
)
def test_both_tools_read_both_kinds_of_file(files):
    write({"a.py": ADAPTIVE, "b.py": ADAPTIVE, "old/c.py": ADAPTIVE}, "sub")
    write({"two.py": TWO_ROUNDS, "train.py": STOPS_ON_TEST}, "sub")
    write(files)
    os.chdir("sub")
    assert flake8() == check()
    assert places(check()) == ["a.py:7:16"]
    assert len(flake8("--isolated")) == 5


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_options_reach_workers_and_beat_the_files(start_method):
    write({"a.py": ADAPTIVE, "two.py": TWO_ROUNDS})
    write({"tox.ini": "[flake8]\nadaptivity-max-rounds = 1\nadaptivity-assume = k=5, n=1\n"})
    options = ["--adaptivity-max-rounds=2", "--adaptivity-assume=k=77", "--adaptivity-strict"]
    program = (
        "import multiprocessing, flake8.main.cli\n"
        f"multiprocessing.set_start_method({start_method!r})\n"
        "flake8.main.cli.main()"
    )
    [line] = run(sys.executable, "-c", program, "-j2", *options).stdout.splitlines()
    assert [line.removeprefix("./")] == check(*options)
    assert "77" in line


def test_standard_input():
    lines = flake8("-", "--stdin-display-name", "unsaved.py", input=ADAPTIVE.replace("\n", "\r\n"))
    assert places(lines) == ["unsaved.py:7:16"]


@pytest.mark.parametrize(
    ("setting", "argument", "cause"),
    [
        ("adaptivity-max-round = 2", ".", ".flake8: adaptivity-max-round is no option"),
        ("adaptivity-strict = maybe", ".", ".flake8: adaptivity-strict: expected true or false"),
        ("", "--adaptivity-holdout-size=x", "--adaptivity-holdout-size: expected a whole number"),
    ],
)
def test_a_wrong_option_is_named_without_a_traceback(setting, argument, cause):
    write({".flake8": f"[flake8]\n{setting}\n"})
    write({"a.py": "import os\n"})
    done = module("flake8", argument)
    [line] = done.stderr.splitlines()
    assert (done.returncode, cause in line, "F401" in done.stdout) == (2, True, True)
