"""One row for each test set of a project, joined over the files that use it."""

import math
import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from flake8_adaptivity.advice.margins import margin
from flake8_adaptivity.results import FileResult, Location, Usage

Status = Literal["leaked", "reused", "not judged", "clean"]
STATUSES: tuple[Status, ...] = ("leaked", "reused", "not judged", "clean")
NEVER_SCORED = "it is never seen scored"


class Entry(NamedTuple):
    """A usage, and the file that is run for it."""

    path: str
    usage: Usage


@dataclass(frozen=True)
class Row:
    """A test set. One without a `name` stands for whatever a file that was not analysed holds.

    `doubts` say why not all of its uses are known.
    """

    name: str | None
    origin: Location
    entries: tuple[Entry, ...]
    doubts: tuple[str, ...]

    @property
    def leaks(self) -> list[str]:
        """The codes of the rules by which its rows reach training."""
        return sorted({usage.leak for _, usage in self.entries if usage.leak})

    @property
    def status(self) -> Status:
        if self.leaks:
            return "leaked"
        if any(usage.is_reused for _, usage in self.entries):
            return "reused"
        return "not judged" if self.doubts else "clean"

    @property
    def paths(self) -> list[str]:
        return list(dict.fromkeys(path for path, _ in self.entries)) or [self.origin.path]

    @property
    def rows(self) -> int | None:
        return min((usage.rows for _, usage in self.entries if usage.rows), default=None)

    @property
    def queries(self) -> int | None:
        counts = [usage.queries for _, usage in self.entries if usage.queries is not None]
        return None if self.doubts or len(counts) < len(self.entries) else sum(counts)

    @property
    def bits(self) -> float | None:
        """Entry points do not feed each other, so their candidates add up."""
        if self.doubts or any(usage.bits is None for _, usage in self.entries):
            return None
        runs: dict[tuple[str, str], list[Usage]] = {}
        for path, usage in self.entries:
            runs.setdefault((path, usage.function), []).append(usage)
        return _added([_bits_of_run(copies) for copies in runs.values()])

    @property
    def margin(self) -> float | None:
        return None if self.leaks else self._margin(self.bits)

    @property
    def margin_if_untouched(self) -> float | None:
        return self._margin(0)

    @property
    def has_metric(self) -> bool:
        return any(usage.metric for _, usage in self.entries)

    def _margin(self, bits: float | None) -> float | None:
        """The widest among the metrics that have one."""
        found = (margin(self.rows, bits, each.metric, each.positives) for _, each in self.entries)
        return max(filter(None, found), default=None)


def _added(bits: list[float]) -> float:
    most = max(bits)
    return most + math.log2(sum(2 ** (each - most) for each in bits))


def _bits_of_run(copies: list[Usage]) -> float:
    """Where one run loads the rows twice, a pick by one copy may decide what the other is asked."""
    each = [usage.bits or 0 for usage in copies]
    if len(copies) > 1 and any(usage.is_reused for usage in copies):
        return sum(_added([bits, 0]) for bits in each)
    return _added(each)


def table(results: Sequence[FileResult]) -> list[Row]:
    """The rows that need attention come first."""
    gaps = {result.path: result.gaps[0] for result in results if result.gaps}
    entries = [Entry(result.path, usage) for result in results for usage in result.usages]
    groups: dict[Hashable, list[Entry]] = {}
    for entry in _outermost(entries):
        groups.setdefault(_identity(entry), []).append(entry)
    rows = []
    for joined in groups.values():
        group = [entry for entry in joined if entry.usage.queries != 0 or entry.usage.leak]
        group = group or joined
        doubts = [usage.doubt for _, usage in group if usage.doubt]
        doubts += [f"{path}: {gaps[path].problem}" for path, _ in joined if path in gaps]
        if not doubts and all(usage.queries == 0 and not usage.leak for _, usage in group):
            doubts = [NEVER_SCORED]
        first = max(group, key=lambda entry: entry.usage.is_reused).usage
        rows.append(Row(first.holdout, first.origin, tuple(group), tuple(dict.fromkeys(doubts))))
    listed = {path for row in rows for path in row.paths}
    rows += [
        Row(None, gap.location, (), (gap.problem,))
        for path, gap in gaps.items()
        if path not in listed
    ]
    return sorted(rows, key=lambda row: STATUSES.index(row.status))


def _outermost(entries: list[Entry]) -> list[Entry]:
    """Without the functions and modules that another file runs, and has counted."""
    callers: dict[str, list[Entry]] = {}
    for entry in entries:
        for place in entry.usage.passes:
            callers.setdefault(place, []).append(entry)
    covered: set[int] = set()
    for entry in entries:
        usage = entry.usage
        if any(
            other.path != entry.path
            and id(other) not in covered
            and set(usage.starts) <= set(other.usage.passes)
            and other.usage.is_reused >= usage.is_reused
            and bool(other.usage.leak) >= bool(usage.leak)
            for start in usage.starts[:1]
            for other in callers.get(start, [])
        ):
            covered.add(id(entry))
    return [entry for entry in entries if id(entry) not in covered]


def _identity(entry: Entry) -> Hashable:
    usage, at = entry.usage, entry.usage.origin
    if usage.source:
        return usage.source
    place = os.path.abspath(at.path), at.cell, at.line, at.column
    return place, usage.ordinal, usage.rows, entry.path if usage.by_name else None
