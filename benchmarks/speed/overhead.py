"""CPU time of flake8 with the plugin, over that of flake8 without it."""

import importlib.util
import os
import re
import shutil
import sys
import sysconfig
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from statistics import mean, median, median_low
from typing import NamedTuple

from benchmarks.processes import Run, run
from benchmarks.speed.measuring import MET, MISSED, NotMeasured, Plan, Skipped, write

TITLE = "flake8 with the plugin, over flake8 without it"
COLUMNS = ("Work", "Without, s", "First run", "After an edit", "Unchanged", "Target", "Findings")
ANALYSES = Path(__file__).parents[2] / "fixtures" / "analyses"
TRAINING_SCRIPT = Path(__file__).with_name("training_script.py")
COPIES = 20

# Both sides start this way. `--select` would not do: flake8 still loads and runs every plugin.
FLAKE8 = """
import sys
from flake8.main.cli import main
from flake8.plugins import finder

wanted = sys.argv.pop(1) == "with"
find = finder.find_plugins
finder.find_plugins = lambda *arguments: [
    plugin for plugin in find(*arguments) if wanted or plugin.entry_point.name != "ADA"
]
status = main(sys.argv[1:])
if ("flake8_adaptivity" in sys.modules) != wanted:
    sys.exit("the plugin is not installed" if wanted else "the plugin was loaded though hidden")
sys.exit(status)
"""


def one_line(plan: Plan) -> list[str | Path]:
    return [write(plan.folder, {"one_line.py": "answer = 42\n"}) / "one_line.py"]


def standard_library(_: Plan) -> list[str | Path]:
    # Its own tests are broken on purpose, and many installations leave them out.
    return ["--extend-exclude=site-packages,test,tests,idle_test", sysconfig.get_path("stdlib")]


def django(_: Plan) -> list[str | Path]:
    spec = importlib.util.find_spec("django")
    if spec is None or spec.origin is None:
        raise Skipped("Django is not installed")
    return [Path(spec.origin).parent]


def repository(plan: Plan) -> list[str | Path]:
    if plan.repository is None:
        raise Skipped("give --repository")
    if not any(plan.repository.rglob("*.py")):
        raise NotMeasured(f"{plan.repository} holds no .py file")
    # A copy, for one of its files will be edited.
    copy = plan.folder / "copy"
    shutil.rmtree(copy, ignore_errors=True)
    return [shutil.copytree(plan.repository, copy, ignore=shutil.ignore_patterns(".git"))]


def all_queries(plan: Plan) -> list[str | Path]:
    """The copies differ, so that a cache by content gains nothing."""
    files = {
        f"copy_{copy}/{path.name}": f"{path.read_text(encoding='utf-8')}\n\nCOPY = {copy}\n"
        for path in ANALYSES.glob("*.py")
        for copy in range(COPIES)
    }
    return [write(plan.folder, files)]


def training_script(plan: Plan) -> list[str | Path]:
    text = TRAINING_SCRIPT.read_text(encoding="utf-8")
    return [write(plan.folder, {"train.py": text}) / "train.py"]


class Row(NamedTuple):
    """`expected` starts a code that must be reported. Short runs are noisy, so get more `turns`.

    Only where files matter can the cache help. There `repeated` has the later runs measured too.
    """

    work: str
    arguments: Callable[[Plan], list[str | Path]]
    target: float
    expected: str = ""
    turns: int = 1
    repeated: bool = False


ROWS = {
    "start-up": Row("a one-line file", one_line, 1.10, turns=10),
    "stdlib": Row("the standard library", standard_library, 1.03),
    "django": Row("Django", django, 1.03),
    "repository": Row("a real machine-learning repository", repository, 1.5, repeated=True),
    "all-queries": Row("a tree of files with queries", all_queries, 3, "ADA10", repeated=True),
    "script": Row("one 300-line training script, cold", training_script, 6, "ADA201", turns=3),
}


class Pair(NamedTuple):
    """`plain` is the mean CPU time of the runs without the plugin that went on beside ours."""

    plain: float
    ours: Run


def measure(name: str, plan: Plan) -> tuple[list[str], str]:
    """Each ratio is the median over the repeats, with their range."""
    row = ROWS[name]
    arguments = row.arguments(plan)
    repeats = [_runs(row, arguments, plan) for _ in range(plan.repeats * row.turns)]
    found = Counter(code for _, code in _findings(repeats[0][0]))
    if row.expected and not any(code.startswith(row.expected) for code in found):
        raise NotMeasured(f"no finding starts with {row.expected}")
    columns = [[p.ours.cpu / p.plain for p in pairs] for pairs in zip(*repeats, strict=True)]
    shown = [f"{median(each):.2f}x ({min(each):.2f} to {max(each):.2f})" for each in columns]
    cells = [
        row.work,
        f"{median(pairs[0].plain for pairs in repeats):.2f}",
        *[*shown, "-", "-"][:3],
        f"{row.target:.2f}x",
        ", ".join(f"{count} {code}" for code, count in sorted(found.items())) or "none",
    ]
    first, last = (median(columns[at]) <= row.target for at in (0, -1))
    return cells, MET if first else f"{MISSED} on a first run" if last else MISSED


def _runs(row: Row, arguments: list[str | Path], plan: Plan) -> list[Pair]:
    """With an empty cache; after an edit of a file that has a finding; and with no change."""
    with tempfile.TemporaryDirectory() as cache:
        pairs = [_side_by_side(arguments, plan, Path(cache))]
        if row.repeated:
            reported = sorted({path for path, _ in _findings(pairs[0])})
            if not reported:
                raise NotMeasured("no file has a finding, so there is none to edit")
            with open(median_low(reported), "a", encoding="utf-8") as file:
                file.write("\n# edited\n")
            pairs += [_side_by_side(arguments, plan, Path(cache)) for _ in range(2)]
    if any(_findings(pair) != _findings(pairs[0]) for pair in pairs):
        raise NotMeasured("the findings differ between runs")
    return pairs


def _findings(pair: Pair) -> list[tuple[str, str]]:
    return re.findall(r"(?m)^(.*):\d+:\d+: (ADA\d+) ", pair.ours.stdout)


def _side_by_side(arguments: list[str | Path], plan: Plan, cache: Path) -> Pair:
    """A machine's speed drifts by far more than 3% between two runs.

    So both sides run at once on one core, where they take turns every few milliseconds and meet the
    same drift. The plain side starts again for as long as ours goes on.
    """

    def pinned(side: str) -> Run:
        if plan.jobs == 1 and hasattr(os, "sched_setaffinity"):
            # Binds this thread alone, and the process that it starts.
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        return _flake8(side, arguments, plan, cache)

    with ThreadPoolExecutor(2) as threads:
        start = time.monotonic()
        ours = threads.submit(pinned, "with")
        plain = [threads.submit(pinned, "without").result()]
        # A side that ends just after the other has met the same drift already.
        grace = (time.monotonic() - start) / 10
        while wait([ours], grace).not_done:
            plain.append(threads.submit(pinned, "without").result())
        return Pair(mean(each.cpu for each in plain), ours.result())


def _flake8(side: str, arguments: list[str | Path], plan: Plan, cache: Path) -> Run:
    options = ["--isolated", "--exit-zero", f"--jobs={plan.jobs}"]
    command = [sys.executable, "-P", "-c", FLAKE8, side, *options, *arguments]
    done = run(command, plan.folder, plan.timeout, cache)
    if done.status:
        # flake8 reports a plugin's failure on standard output.
        cause = done if done.stderr.strip() else done._replace(stderr=done.stdout)
        raise NotMeasured(f"{side} the plugin, {cause.failure}")
    if internal := re.search(r"ADA901 .*internal error.*", done.stdout):
        raise NotMeasured(internal[0])
    return done
