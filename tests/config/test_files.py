import os

import pytest

from flake8_adaptivity.cli.arguments import parse_arguments
from flake8_adaptivity.cli.configure import configure
from flake8_adaptivity.settings import Settings
from tests.support.running import cli
from tests.support.samples import write

TABLE = "[tool.flake8-adaptivity]\n"
EVERYTHING = Settings(
    max_rounds=3,
    strict=True,
    query_functions=("a.b", "c"),
    holdout_size=10_000,
    assume=(("args.epochs", 40), ("k", 0), ("len(t[0, 1])", 2)),
)


def configured(*arguments):
    return configure(parse_arguments(["check", *arguments]))


def test_every_option_has_three_spellings():
    write(
        {
            "all.toml": TABLE + 'max-rounds = 3\nstrict = true\nquery_functions = ["a.b", "c"]\n'
            'holdout-size = 10_000\nassume = {k = 0, args.epochs = 40, "len(t[0, 1])" = 2}\n',
            "all.cfg": "[flake8]\nadaptivity-max-rounds = 3\nadaptivity_strict = yes\n"
            "adaptivity-query-functions =\n  a.b,\n  c\nadaptivity-holdout-size = 10000\n"
            "adaptivity-assume = k=0, len(t[0, 1]) = 2\n  args.epochs=40\n",
        }
    )
    typed = "--max-rounds 3 --adaptivity-strict --query-functions a.b,c --holdout-size 10000"
    assumed = ["--assume", "k=0,args.epochs=40", "--assume", "len(t[0, 1])=2"]
    assert configured("--config", "all.toml").settings == EVERYTHING
    assert configured("--config", "all.cfg").settings == EVERYTHING
    assert configured(*typed.split(), *assumed).settings == EVERYTHING


def test_the_command_line_beats_flake8s_file_which_beats_pyproject():
    write(
        {
            "pyproject.toml": TABLE + "max-rounds = 2\nholdout-size = 2\nstrict = true\n"
            "assume = {a = 2, b = 2}\n",
            "tox.ini": "[flake8]\nadaptivity-max-rounds = 3\nadaptivity-holdout-size = 3\n",
        }
    )
    assert configured("--max-rounds", "4", "--assume", "b=4").settings == Settings(
        max_rounds=4, holdout_size=3, strict=True, assume=(("a", 2), ("b", 4))
    )
    assert configured("--isolated").settings == Settings()


def test_the_nearest_file_that_mentions_us_counts_and_its_paths_start_there():
    write(
        {
            "pyproject.toml": "\ufeff" + TABLE.replace("\n", "\r\n") + 'baseline = "known.json"',
            "sub/pyproject.toml": "[project\nbroken, but not ours",
            "sub/setup.cfg": b"[metadata]\nauthor = \xe9\n",
        }
    )
    os.chdir("sub")
    assert configured().baseline_path == "../known.json"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("pyproject.toml", TABLE + "max-round = 2", "max-round is no option; did you mean max-rou"),
        ("pyproject.toml", TABLE + "max-rounds = true", "max-rounds: expected a whole number"),
        ("pyproject.toml", TABLE + "holdout-size = 0", "holdout-size: expected a whole number"),
        ("pyproject.toml", TABLE + "strict = 3", "strict: expected true or false, not 3"),
        ("pyproject.toml", TABLE + "assume = {k = 1.5}", "assume: expected a whole number"),
        ("pyproject.toml", TABLE + "exclude = [1]", "exclude: expected a list of strings"),
        ("pyproject.toml", TABLE + "select = ['ADA7']", "select: expected prefixes of ADA101"),
        ("pyproject.toml", TABLE + "per-file-ignores = 1", "per-file-ignores: expected a table"),
        ("pyproject.toml", TABLE + "strict =", "is not valid TOML"),
        ("pyproject.toml", TABLE.encode("utf-16"), "is not UTF-8"),
        ("pyproject.toml", "[tool.flake8_adaptivity]", "should be [tool.flake8-adaptivity]"),
        ("pyproject.toml", "[tool]\nflake8-adaptivity = 1", "is not a table"),
        (".flake8", "[flake8]\nadaptivity-strikt = 1", "adaptivity-strikt is no option"),
        (".flake8", "[flake8]\nadaptivity-assume = k", "expected NAME=NUMBER pairs"),
        ("setup.cfg", "[flake8]\nadaptivity-query-functions = f()", "not 'f()'"),
        ("tox.ini", "[flake8]\nselect = E\nselect = W", "is not a valid INI file"),
        ("tox.ini", "[flake8]\nignore = W503  # A matter of taste", "needs a line of its own"),
        ("tox.ini", "[flake8]\ndisable-noqa = maybe", "Not a boolean: maybe"),
        ("tox.ini", "[flake8]\nper-file-ignores = E1", "per-file-ignores: expected"),
    ],
)
def test_a_wrong_key_or_value_is_named_with_its_file(name, content, cause):
    write({name: content})
    done = cli("check")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"flake8-adaptivity: error: {name}: ")
    assert cause in done.stderr


def test_a_faulty_model_file_is_a_usage_error():
    write({"mine.toml": "version = ["})
    done = cli("check", "--models", "mine.toml")
    assert (done.returncode, "mine.toml" in done.stderr) == (2, True)


@pytest.mark.parametrize("option", ["--assume=k=", "--query-functions=", "--max-rounds="])
def test_code_in_an_option_is_not_run(option):
    assert cli("check", option + "open('ran','w').write('1')").returncode == 2
    assert os.listdir() == []
