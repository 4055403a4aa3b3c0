"""Our hook, installed and run by the real pre-commit."""

import re

import pytest
import yaml

from tests.support.repositories import QUICK_PIP, commit_all, copy_project
from tests.support.running import module, run, succeed
from tests.support.samples import ADAPTIVE_NOTEBOOK, INDEPENDENT, STOPS_ON_TEST, notebook, write

# Whether it has a finding rests on data.py and on the file that options.py reads.
SCRIPT = """\
import xgboost
from data import X_check, X_train, y_check, y_train
from options import options

model = xgboost.XGBRegressor(early_stopping_rounds=2)
if options["stop_early"]:
    model.fit(X_train, y_train, eval_set=[(X_check, y_check)])
"""
DATA = """\
import pandas

X_train = pandas.read_csv("train.csv")
X_check = pandas.read_csv("test.csv")
y_train, y_check = X_train.pop("y"), X_check.pop("y")
"""
PROJECT = {
    "train.py": SCRIPT,
    "study.ipynb": notebook(SCRIPT),
    "paper.qmd": f"# Results\n\n```{{python}}\n{SCRIPT}```\n",
    "data.py": DATA,
    "options.py": 'import yaml\n\noptions = yaml.safe_load(open("options.yaml"))\n',
    "options.yaml": "stop_early: false\n",
    "old/train.py": SCRIPT,
    "unrelated.py": STOPS_ON_TEST,
}


@pytest.fixture(scope="module")
def hook(tmp_path_factory):
    """Commits files with a configuration, and gives a way to run pre-commit. It installs once."""
    folder = tmp_path_factory.mktemp("hook")
    revision = commit_all(copy_project(folder / "project"))
    variables = {**QUICK_PIP, "PRE_COMMIT_HOME": str(folder / "cache")}

    def set_up(files, /, **keys):
        hooks = [{"id": "flake8-adaptivity", **keys}]
        repos = [{"repo": str(folder / "project"), "rev": revision, "hooks": hooks}]
        write({**files, ".pre-commit-config.yaml": yaml.safe_dump({"repos": repos})})
        commit_all(".")
        return lambda *arguments: module("pre_commit", "run", *arguments, env=variables)

    return set_up


def reported(done):
    paths = re.findall(r"(?m)^([^:\s]+):\S+: ADA\d+ ", done.stdout)
    assert done.returncode == bool(paths), done.stdout
    return paths


def stage(files):
    write(files)
    succeed(run("git", "add", "."))


def test_the_hook_checks_scripts_and_notebooks(hook):
    files = {
        "train.py": STOPS_ON_TEST,
        "study.ipynb": ADAPTIVE_NOTEBOOK,
        "paper.qmd": f"```{{python}}\n{STOPS_ON_TEST}```\n",
        "fine.py": INDEPENDENT,
        "old/train.py": STOPS_ON_TEST,
        "notes.txt": "not Python",
        "pyproject.toml": '[tool.flake8-adaptivity]\nexclude = ["old"]\n',
    }
    done = hook(files)("--all-files")
    assert reported(done) == ["paper.qmd", "study.ipynb", "train.py"]
    assert "in 4 files: 3 findings." in done.stdout


def test_a_configuration_file_alone_brings_in_the_scripts_that_the_hook_takes(hook):
    pre_commit = hook(PROJECT, exclude="^old/")
    stage({"notes.md": "Nothing reads this.", "other.yaml": "stop_early: true\n"})
    assert reported(pre_commit()) == []
    stage({"options.yaml": "stop_early: true\n"})
    assert reported(pre_commit()) == ["paper.qmd", "study.ipynb", "train.py"]


def test_a_data_module_alone_brings_in_the_kinds_of_file_that_the_hook_takes(hook):
    clean = {"options.yaml": "stop_early: true\n", "data.py": DATA.replace("test.csv", "val.csv")}
    pre_commit = hook(PROJECT | clean, types_or=["python"])
    stage({"data.py": DATA})
    assert reported(pre_commit()) == ["old/train.py", "train.py"]


def test_a_deletion_alone_is_seen_in_the_index_and_in_a_range(hook):
    pre_commit = hook(PROJECT, files="^train")
    assert reported(pre_commit()) == []
    succeed(run("git", "rm", "options.py"))
    assert reported(pre_commit()) == ["train.py"]
    commit_all(".")
    assert reported(pre_commit("--from-ref", "HEAD~", "--to-ref", "HEAD")) == ["train.py"]


def test_without_file_names_the_hook_checks_the_whole_project(hook):
    assert reported(hook(PROJECT, pass_filenames=False)()) == ["unrelated.py"]
