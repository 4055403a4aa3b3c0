"""A ledger in words, for the terminal and for the page. Nothing here is escaped."""

from collections.abc import Sequence
from datetime import UTC, datetime

from flake8_adaptivity.advice import BETA, points
from flake8_adaptivity.plurals import counted
from flake8_adaptivity.report.ledgers import Metric, Recorded

BEST_CASE = (
    f"A margin here is a best case. It holds, with {1 - BETA:.0%} confidence, only if every model "
    "was fixed before the first look and every look is in the ledger. Where a score shaped a "
    "later model, the best score can be further from the truth."
)
_UNITS = {"queries": ("query", "queries"), "rounds": ("round",), "budget": ("overruled answer",)}


def tally(holdouts: Sequence[Recorded]) -> str:
    looks = counted(sum(holdout.looks for holdout in holdouts), "look")
    return f"Recorded: {looks} at {counted(len(holdouts), 'holdout')}."


def counts(holdout: Recorded) -> str:
    rows = "unknown rows" if holdout.rows is None else counted(holdout.rows, "row")
    queries = counted(holdout.queries, "query", "queries")
    if holdout.looks < holdout.queries:
        queries += f" ({holdout.looks:,} answered)"
    rounds, runs = counted(holdout.rounds, "round"), counted(holdout.runs, "run")
    return f"{rows}, {queries} in {rounds}, {runs}"


def facts(holdout: Recorded) -> list[tuple[str, str]]:
    found = [("mechanism", _mechanism(holdout))]
    if holdout.left:
        found.append(("budget", ", ".join(_left(*each) for each in holdout.left.items())))
    if holdout.first and holdout.last:
        found += [("first", _time(holdout.first)), ("last", _time(holdout.last))]
    cut = "its last line was cut short by an interrupted write, and is left out"
    return found + [("note", f"{path}: {cut}") for path in holdout.torn]


def extent(metric: Metric) -> str:
    direction = "lower" if metric.lower_is_better else "higher"
    return f"{counted(len(metric.looks), 'look')}, {direction} is taken as better"


def metric_facts(metric: Metric) -> list[tuple[str, str]]:
    best = metric.best
    source = [_time(best.time), best.script, best.commit and f"commit {best.commit[:10]}"]
    found = [("best", f"{score(best.answer)} ({', '.join(filter(None, source))})")]
    if metric.margin is None:
        found.append(("margin", f"none: {metric.no_margin}"))
    else:
        way = "low" if metric.lower_is_better else "high"
        found.append(("margin", f"best case: too {way} by at most {points(metric.margin)}"))
    if metric.lower is not None:
        # Rounded down, so that it stays a bound.
        found.append(("true score", f"best case: at least {int(metric.lower * 1e4) / 1e4:.4f}"))
    return found


def score(value: float) -> str:
    return f"{value:.4f}" if 0.01 <= abs(value) < 100 else f"{value:.6g}"


def _mechanism(holdout: Recorded) -> str:
    said = "none"
    if holdout.mechanism:
        given = {name: value for name, value in holdout.mechanism.items() if value is not None}
        said = f"{given.pop('name')}({', '.join(f'{name}={given[name]!r}' for name in given)})"
    return f"the files disagree; the earliest has {said}" if holdout.is_mixed else said


def _left(budget: str, left: int) -> str:
    amount = counted(abs(left), *_UNITS[budget])
    return f"{amount} left" if left >= 0 else f"overspent by {amount} (as after a merge)"


def _time(text: str) -> str:
    try:
        return datetime.fromisoformat(text).astimezone(UTC).strftime("%Y-%m-%d %H:%M UTC")
    except (ValueError, OverflowError):
        return text
