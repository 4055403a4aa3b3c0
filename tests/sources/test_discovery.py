import os

import pytest

from flake8_adaptivity.sources.discovery import files_under
from tests.support.running import require, run, succeed
from tests.support.samples import write


def listed(folder=".", is_excluded=lambda path: False):
    return sorted(files_under(folder, is_excluded))


def touch(*names):
    write(dict.fromkeys(names, ""))


def test_finds_scripts_and_notebooks_only():
    touch("a.py", "deep/er/b.ipynb", "c.txt", "d.pyc", "._a.py", "folder.py/e.py")
    assert listed() == ["a.py", "deep/er/b.ipynb", "folder.py/e.py"]
    assert listed("deep") == ["deep/er/b.ipynb"]


def test_leaves_out_environments_under_any_name_and_checkpoints():
    touch("mine/pyvenv.cfg", "mine/a.py", "conda/conda-meta/history", "conda/b.py")
    touch(".ipynb_checkpoints/c.ipynb", ".tox/d.py", "env/gridworld.py")
    assert listed() == ["env/gridworld.py"]


def test_does_not_enter_an_excluded_folder():
    touch("old/a.py", "new/a.py")
    assert listed(is_excluded=lambda path: path == "old") == ["new/a.py"]


@pytest.mark.parametrize("start", [".", "src", "src/deep"])
def test_ignores_what_git_ignores(start):
    git = require("git")
    succeed(run(git, "init", "--quiet"))
    write(
        {
            ".gitignore": "\ufeffbuild/\r\n/top.py\n*_gen.py\n!\nbad\\\n[z-a]\nsrc/deep/x.py\n",
            "src/.gitignore": "!keep_gen.py\nlocal.py\n",
            ".git/info/exclude": "private.py\n",
        }
    )
    names = ["top", "x", "a_gen", "keep_gen", "local", "private", "build/b", "build/keep_gen"]
    touch(*(f"{folder}/{name}.py" for folder in (".", "src", "src/deep") for name in names))
    by_git = succeed(run(git, "ls-files", "--others", "--exclude-standard", start)).split()
    assert listed(start) == sorted(path for path in by_git if path.endswith(".py")) != []


def test_checks_an_ignored_folder_that_is_named():
    write({".git/HEAD": "", ".gitignore": "scratch/\n", "scratch/a.py": ""})
    assert (listed(), listed("scratch")) == ([], ["scratch/a.py"])


def test_a_loop_of_links_ends():
    touch("sub/a.py")
    os.symlink("..", "sub/up")
    os.symlink("self.py", "self.py")
    assert listed() == ["self.py", "sub/a.py"]
