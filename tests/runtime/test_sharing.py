"""One budget among real processes, and across real Git branches."""

import math
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from flake8_adaptivity import BudgetExceeded, Holdout
from flake8_adaptivity.ledger.reading import Reader
from flake8_adaptivity.runtime import Plain
from tests.support.running import run, succeed

HEAD = """\
import multiprocessing, os, sys
from flake8_adaptivity import BudgetExceeded, Holdout
from flake8_adaptivity.runtime import Plain

holdout = Holdout([0.25, 0.75, 0.125], Plain({budget}), ledger={ledger!r})

def ask(_=None):
    try:
        return holdout.query(lambda row: row) > 0
    except BudgetExceeded:
        return False

"""
POOL = """\
if __name__ == "__main__":
    with multiprocessing.get_context({method!r}).Pool(2) as pool:
        print(ask() + sum(pool.map(ask, range(6), 1)))
"""
JOBLIB = """\
from joblib import Parallel, delayed
print(ask() + sum(Parallel(2)(delayed(ask)() for _ in range(6))))
"""


def script(body, budget=3, ledger="looks"):
    Path("job.py").write_text(HEAD.format(budget=budget, ledger=ledger) + body)
    return sys.executable, "job.py"


def opened(budget):
    return Holdout([0.125, 0.25, 0.75], Plain(budget), ledger="looks")


def history():
    (folder,) = Path("looks").glob("[!.]*")
    return Reader(folder).read()


def git(*arguments):
    identity = "-c", "user.name=Test", "-c", "user.email=test@example.org"
    return succeed(run("git", *identity, *arguments)).strip()


def commit():
    git("add", "--all")
    git("commit", "--message", "Add looks")
    return git("rev-parse", "HEAD")


def test_eight_processes_race_for_one_budget():
    command = script("print(flush=True)\ninput()\nprint(sum(ask() for _ in range(40)))", 100)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    racers = [subprocess.Popen(command, **pipes) for _ in range(8)]
    for each in racers:
        each.stdout.readline()
    for each in racers:
        print(file=each.stdin, flush=True)
    assert sum(int(each.communicate()[0]) for each in racers) == 100
    assert history().queries == len(history().looks) == 100


@pytest.mark.parametrize(
    "body",
    [POOL.format(method=each) for each in ("fork", "spawn", "forkserver")] + [JOBLIB],
    ids=["fork", "spawn", "forkserver", "joblib"],
)
def test_workers_share_the_budget_and_are_one_run(body):
    assert succeed(run(*script(body))) == "3\n"
    assert len({(each.run, each.script) for each in history().looks}) == 1


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_without_a_ledger_a_worker_gets_no_second_budget(method):
    done = run(*script(POOL.format(method=method), ledger=None))
    assert (done.returncode, done.stdout) == (1, "")
    assert "would double the budget; pass ledger=" in done.stderr


def test_without_a_ledger_a_worker_that_imports_the_holdout_is_warned():
    script("", ledger=None)
    done = run(sys.executable, "-c", "from job import ask\n" + JOBLIB)
    assert done.returncode == 0
    assert "job.py:9: RuntimeWarning: this holdout was made in a worker process" in done.stderr


def test_a_kill_in_the_middle_of_a_write_loses_no_look_and_leaves_no_lock():
    # The system ends the process when a write passes this size, with the lock held.
    body = (
        "import resource, signal\nsignal.signal(signal.SIGXFSZ, signal.SIG_DFL)\n"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1700, 1700))\n"
        "while ask():\n    print(flush=True)\n"
    )
    done = run(*script(body, 100))
    answered = len(done.stdout)
    assert (done.returncode, answered > 2) == (-signal.SIGXFSZ, True)
    assert (len(history().torn), len(history().looks)) == (1, answered)
    opened(100).query(lambda row: row)
    assert len(history().looks) == answered + 1


def test_a_look_says_where_it_comes_from_and_holds_no_row():
    git("init")
    command = script("holdout.record(0.5, 'f1')")
    made = commit()
    succeed(run(*command))
    (look,) = history().looks
    assert (look.commit, look.script, look.metric, look.answer) == (made, "job.py", "f1", 0.5)
    text = "".join(each.read_text() for each in Path("looks").rglob("*") if each.is_file())
    assert "0.125" not in text
    assert str(Path.cwd()) not in text
    assert ".locks" not in git("status", "--porcelain", "--untracked-files")


@pytest.mark.parametrize("attributes", ["kept", "ignored"])
def test_two_branches_merge_without_losing_or_doubling_a_look(attributes):
    git("init", "--initial-branch", "main")
    if attributes == "ignored":  # As a forge does that merges on its server.
        Path(".gitignore").write_text(".gitattributes\n")
        Path(".git/info/attributes").write_text("* merge=text\n")
    # One process stays open throughout, as a notebook's kernel does.
    holdout = opened(10)
    holdout.record(0.1)
    first = commit()
    git("switch", "--create", "ours")
    holdout.record(0.2)
    commit()
    git("switch", "--create", "theirs", "main")
    holdout.record(0.3)
    succeed(run(*script("holdout.record(0.4)", 10)))
    commit()
    git("merge", "--no-edit", "ours")
    looks = history().looks
    assert [each.answer for each in looks] == [0.1, 0.2, 0.3, 0.4]
    assert [each.commit for each in looks] == [None, first, first, first]
    assert holdout.remaining == opened(10).remaining == {"queries": 6}


def test_a_merge_that_overspends_ends_the_budget_and_its_width():
    def holdout():
        return Holdout([0, 1] * 500, Plain(3, binary=True), ledger="looks")

    git("init", "--initial-branch", "main")
    git("commit", "--allow-empty", "--message", "Begin")
    for branch in ("ours", "theirs"):
        git("switch", "--create", branch, "main")
        assert holdout().width < 0.5
        holdout().query_batch([float, float])
        commit()
    git("merge", "--no-edit", "ours")
    assert (holdout().remaining, holdout().width) == ({"queries": 0}, math.inf)
    with pytest.raises(BudgetExceeded, match="with the looks in its ledger"):
        holdout().query(float)
