"""Score against look, as SVG paths in a square of 100 by 100 that is stretched to fit."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from flake8_adaptivity.report.ledgers import Metric

_COLUMNS = 600
_MOST_RUNS = 60
_PADDING = 0.05


class LookPlot(NamedTuple):
    """A tick is a position and a label."""

    dots: str
    best_so_far: str
    band: str
    runs: str
    best: tuple[float, float]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    omissions: list[str]


def look_plot(metric: Metric) -> LookPlot:
    scores = [float(look.answer) for look in metric.looks]
    count, sign = len(scores), -1 if metric.lower_is_better else 1
    records = _records(scores, sign)
    steps = [(at, scores[at]) for at in records]
    limits = []
    if metric.margin is not None:
        # A look that is not bounded has no band.
        margins = [metric.margin * metric.looks[at].bounded for at in records]
        limits = [
            (at, min(max(score - sign * margin, 0), 1) if margin else score)
            for (at, score), margin in zip(steps, margins, strict=True)
        ]
    shown = scores + [limit for _, limit in limits]
    low, high = min(shown), max(shown)
    size = max(abs(low), abs(high)) or 1
    # Relative to the size, since the difference of two scores may overflow.
    middle, span = (low / size + high / size) / 2, (high / size - low / size) or 0.2

    def x(at: float) -> float:
        return round(100 * (at + 0.5) / count, 2)

    def y(score: float) -> float:
        return round(50 - 100 * (1 - 2 * _PADDING) * (score / size - middle) / span, 1)

    def stairs(levels: Sequence[tuple[int, float]]) -> list[str]:
        ends = [x(at) for at, _ in levels[1:]] + [100]
        return [
            f"{across} {y(level)}"
            for (at, level), end in zip(levels, ends, strict=True)
            for across in (x(at), end)
        ]

    strokes = _strokes(scores, sign)
    firsts = {look.run: at for at, look in reversed(list(enumerate(metric.looks)))}
    starts = sorted(firsts.values())[1:] if len(firsts) <= _MOST_RUNS else []
    omissions = []
    if len(strokes) < count:
        omissions.append("neighbouring looks share a stroke, from their lowest to their highest")
    if len(firsts) > _MOST_RUNS:
        omissions.append(f"{len(firsts):,} runs are too many to mark")
    numbers = sorted({1, *(round(each) for each in _ticks(1, count) if each >= 1)})
    return LookPlot(
        dots="".join(f"M{x(at)} {y(scores[at])}V{y(scores[worst])}" for at, worst in strokes),
        best_so_far="M" + "L".join(stairs(steps)),
        band="M" + "L".join(stairs(steps) + stairs(limits)[::-1]) + "Z" if limits else "",
        runs="".join(f"M{x(at - 0.5)} 0V100" for at in starts),
        best=(x(records[-1]), y(scores[records[-1]])),
        x_ticks=[(x(number - 1), f"{number:,}") for number in numbers],
        y_ticks=[(y(value), f"{value:.6g}") for value in _ticks(low, high)],
        omissions=omissions,
    )


def _records(scores: Sequence[float], sign: int) -> list[int]:
    """The first look, and of those that beat all before them, the last in each column."""
    by_column, best = {}, 0
    for at, score in enumerate(scores):
        if sign * score > sign * scores[best]:
            best = by_column[at * _COLUMNS // len(scores)] = at
    return [0, *by_column.values()]


def _strokes(scores: Sequence[float], sign: int) -> list[tuple[int, int]]:
    """The best and the worst look of each column. With few looks, each has its own."""
    columns = defaultdict(list)
    for at in range(len(scores)):
        columns[at * _COLUMNS // len(scores)].append(at)
    ranked = (sorted(column, key=lambda at: -sign * scores[at]) for column in columns.values())
    return [(column[0], column[-1]) for column in ranked]


def _ticks(low: float, high: float) -> list[float]:
    """Up to eight round values."""
    least = high / 7 - low / 7
    if least <= 1e-6 * max(abs(low), abs(high), 1e-290):
        return [low]
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= least)
    return [step * at for at in range(math.ceil(low / step), math.floor(high / step) + 1)]
