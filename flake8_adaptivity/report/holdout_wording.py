"""The table of holdouts in words, for every format. Nothing here is escaped."""

import math
from collections.abc import Sequence

from flake8_adaptivity.advice import BETA, trust
from flake8_adaptivity.plurals import counted
from flake8_adaptivity.report.holdouts import STATUSES, Entry, Row
from flake8_adaptivity.results import Usage

UNKNOWN = "?"
HEADINGS = ("status", "test set", "rows", "queries", "candidates", "margin", "if untouched")
MEANING = (
    f"With {1 - BETA:.0%} confidence, no score is too high by more than the margin. "
    "Candidates are the different questions that the code can ever ask of a test set."
)
CAVEAT = "Each script counts as one run. What a person does between runs is not counted."
_MOST_BITS_AS_A_COUNT = 20
_LEAKS = {
    "ADA401": "its rows or labels reach training (ADA401)",
    "ADA402": "a preprocessing step learns from its rows (ADA402, which `check --strict` shows)",
}


def cells(row: Row) -> tuple[str, ...]:
    """One for each of the `HEADINGS`."""
    return (
        row.status,
        name(row),
        number(row.rows),
        number(row.queries),
        candidates(row.bits),
        points(row.margin),
        points(row.margin_if_untouched),
    )


def name(row: Row) -> str:
    return row.name or "(any in this file)"


def number(value: int | None) -> str:
    return UNKNOWN if value is None else f"{value:,}"


def candidates(bits: float | None) -> str:
    if bits is None:
        return UNKNOWN
    return number(round(2**bits)) if bits <= _MOST_BITS_AS_A_COUNT else f"2^{math.ceil(bits):,}"


def points(margin: float | None) -> str:
    return UNKNOWN if margin is None else trust.points(margin)


def entry_point(entry: Entry) -> str:
    function = entry.usage.function
    return entry.path if function == "<module>" else f"{entry.path}::{function}"


def use(entry: Entry) -> str:
    return "leaked, " * bool(entry.usage.leak) + _queries(entry.usage)


def _queries(usage: Usage) -> str:
    if usage.doubt:
        return "not judged"
    if usage.queries == 0:
        return "not seen scored"
    asked = "an unknown number of queries"
    if usage.queries is not None:
        asked = counted(usage.queries, "query", "queries")
    if not usage.is_reused:
        return asked if usage.queries == 1 else f"{asked}, no pick in the code"
    if usage.bits is None:
        return f"reused, {asked}"
    return f"reused, {asked}, {candidates(usage.bits)} candidates"


def remarks(row: Row) -> list[str]:
    """Why it is not judged, or has no margin."""
    if row.leaks:
        return [f"no margin: {_LEAKS[code]}" for code in row.leaks]
    if row.doubts:
        opening = "not judged" if row.status == "not judged" else "no total"
        return [f"{opening}: {doubt}" for doubt in row.doubts]
    if row.margin is not None:
        return []
    if any(each.usage.is_protected for each in row.entries):
        return ["no margin: the width of its mechanism applies instead"]
    lacking = {
        "its size is not known": row.rows is None,
        "its candidates could not be counted": row.bits is None,
        "its metric is not known to lie between 0 and 1": not row.has_metric,
    }
    reasons = [reason for reason, holds in lacking.items() if holds]
    return [f"no margin: {'; '.join(reasons) or 'too few rows, or class counts not known'}"]


def tally(rows: Sequence[Row]) -> str:
    if not rows:
        return "No test set was recognised."
    counts = {status: sum(row.status == status for row in rows) for status in STATUSES}
    listed = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    return f"{counted(len(rows), 'test set')}: {listed}."
