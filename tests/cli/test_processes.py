"""What shows only in a real process: workers, terminals, pipes and imports."""

import os
import pty
import signal
import subprocess
import sys

import pytest

from tests.support.running import module, run, succeed
from tests.support.samples import ADAPTIVE, ADAPTIVE_NOTEBOOK, STOPS_ON_TEST, TWO_ROUNDS, write

MAIN = "from flake8_adaptivity.cli import main; raise SystemExit(main())"


def on_terminal(*arguments, setup="", **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-c", f"{setup}\n{MAIN}", *arguments],
        stdout=theirs,
        stderr=theirs,
        env={**inherited, "TERM": "xterm", **variables},
    )
    os.close(theirs)
    screen = b""
    with process, open(ours, "rb", buffering=0) as terminal:
        try:
            while chunk := terminal.read(4096):
                screen += chunk
        except OSError:
            pass  # Linux reports the end of a terminal's output as an error.
    return screen.decode()


def test_colour_needs_a_terminal_and_yields_to_no_color():
    write({"a.py": ADAPTIVE})
    assert "\x1b[1;31mADA102" in on_terminal("check")
    plain = on_terminal("check", NO_COLOR="1")
    assert ("ADA102" in plain, "\x1b" in plain) == (True, False)


def test_a_long_run_shows_progress_on_a_terminal():
    write({"a.py": "", "b.py": ""})
    impatient = "import flake8_adaptivity.cli.progress as p; p.PATIENCE = 0"
    assert "Checking" in on_terminal("check", setup=impatient)
    assert "Checking" not in run(sys.executable, "-c", f"{impatient}\n{MAIN}", "check").stderr


@pytest.mark.parametrize("command", ["check --format sarif", "report -o -"])
def test_output_is_the_same_for_any_job_count_and_hash_seed(command):
    texts = [ADAPTIVE, STOPS_ON_TEST, TWO_ROUNDS, "def (", "x = 1"] * 2
    write({f"{number}.py": text for number, text in enumerate(texts)})
    write({"a.ipynb": ADAPTIVE_NOTEBOOK})
    one, three = (
        module("flake8_adaptivity", *command.split(), "-j", jobs, env={"PYTHONHASHSEED": jobs})
        for jobs in ("1", "3")
    )
    assert "7 findings" in one.stderr
    assert (one.stdout, one.stderr) == (three.stdout, three.stderr)


def test_a_worker_that_dies_costs_one_file():
    write({f"{number:02}.py": "x = 1" for number in range(40)} | {"99.py": ADAPTIVE})
    sabotage = (
        "import multiprocessing, os, flake8_adaptivity.cli.examine as e\n"
        "multiprocessing.set_start_method('fork')\n"
        "read = e.read_bytes\n"
        "e.read_bytes = lambda path: os._exit(1) if path == '17.py' else read(path)\n"
    )
    done = run(sys.executable, "-c", sabotage + MAIN, "check", "-j2")
    assert (done.returncode, done.stdout[:19]) == (2, "99.py:7:16: ADA102 ")
    assert done.stderr.splitlines() == [
        "flake8-adaptivity: error: 17.py: the process that analysed it died",
        "Saw 1 holdout and 1 query in 40 files (1 more could not be checked): 1 finding.",
    ]


@pytest.mark.parametrize("start_method", ["fork", "forkserver", "spawn"])
def test_workers_end_when_their_parent_is_killed(start_method):
    # Each worker says that it has begun, and then stays busy.
    busy = (
        "import multiprocessing, os, flake8_adaptivity.cli.examine as e\n"
        "def read_bytes(path):\n"
        "    os.write(1, b'%d\\n' % os.getpid())\n"
        "    while True: pass\n"
        "e.read_bytes = read_bytes\n"
        "if __name__ == '__main__':\n"
        f"    multiprocessing.set_start_method({start_method!r}); {MAIN}\n"
    )
    write({"a.py": "", "b.py": "", "busy.py": busy})
    parent = subprocess.Popen(
        [sys.executable, "busy.py", "check", "-j2", "a.py", "b.py"], stdout=subprocess.PIPE
    )
    workers = [int(parent.stdout.readline()) for _ in range(2)]
    parent.kill()
    try:
        # The pipe stays open for as long as any worker lives.
        assert parent.communicate(timeout=60)[0] == b""
    except subprocess.TimeoutExpired:
        for worker in workers:
            os.kill(worker, signal.SIGKILL)
        raise


def test_a_name_outside_the_terminals_encoding_is_spelled_out():
    write({"精度.py": ADAPTIVE})
    done = module("flake8_adaptivity", "check", env={"PYTHONIOENCODING": "ascii"})
    assert done.stdout.startswith(r"\u7cbe\u5ea6.py:7:16: ADA102")


@pytest.mark.parametrize("program", ["flake8", "flake8_adaptivity"])
def test_a_file_without_queries_imports_nothing_heavy(program):
    write({"a.py": "x = 1\n"})
    done = run(sys.executable, "-X", "importtime", "-m", program, "a.py")
    succeed(done)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "flake8_adaptivity" in imported
    heavy = "astroid libcst networkx sympy numpy rich jinja2 pygments wasmtime pathspec"
    assert not imported & set(heavy.split())
    assert ("flake8_adaptivity.results" in done.stderr) == (program != "flake8")
