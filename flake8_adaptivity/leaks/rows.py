"""Sets of rows, each known by the way to it from a source, and when two of them share a row."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import cast

from flake8_adaptivity.language.nodes import Origin
from flake8_adaptivity.lower.subjects import Holdout, Provenance


class Move(Enum):
    SOURCE = auto()
    SOME = auto()  # a slice, a mask or a sample
    UNKNOWN = auto()  # by code that may give any rows, or other data altogether
    SIDE = auto()  # one side of a split
    REPEAT = auto()  # rows are repeated, or made up from others
    ROLE = auto()  # the same rows, which are known from here on to be held out


@dataclass(frozen=True, slots=True)
class Draw:
    """What decides the rows of a split. `seed` is None if the code gives one that is not known."""

    seed: Hashable
    share: float | None
    options: frozenset[str]
    is_random: bool


@dataclass(frozen=True, slots=True)
class Stretch:
    """The ends of a slice: a number, None if it is open, or what stands for an unknown one."""

    start: Hashable
    stop: Hashable
    # The loop that moves its end, if it is a window.
    loop: int | None = field(default=None, compare=False)

    def covers(self, other: Stretch) -> bool:
        starts = self.start in (None, 0) or _is_at_most(self.start, other.start)
        return starts and (self.stop is None or _is_at_most(other.stop, self.stop))


def _is_at_most(first: Hashable, second: Hashable) -> bool:
    if isinstance(first, int) and isinstance(second, int) and (first < 0) == (second < 0):
        return first <= second
    return first == second


@dataclass(frozen=True, slots=True)
class Link:
    """One move on the way. Equal links give the same rows of the same data.

    A mask has `matched` some columns with one value. A move `is_by_row` if it was made on each,
    and `is_sample` if it draws rows at random.
    """

    move: Move
    key: Hashable
    side: int = 0
    holdout: Holdout | None = field(default=None, compare=False)
    origin: Origin | None = field(default=None, compare=False)
    time: int = field(default=0, compare=False)
    matched: frozenset[Hashable] = field(default=frozenset(), compare=False)
    is_by_row: bool = field(default=False, compare=False)
    is_sample: bool = field(default=False, compare=False)
    drops_copies: bool = field(default=False, compare=False)


Path = tuple[Link, ...]
Rows = frozenset[Path]
NO_ROWS: Rows = frozenset()
# The key of a repetition that puts each copy next to its row.
ADJACENT = "adjacent"


class Overlap(Enum):
    """How some rows come to share a row with held-out ones."""

    BEFORE_THE_SPLIT = auto()
    HELD_OUT = auto()
    OTHER_SPLIT = auto()
    OTHER_SAMPLE = auto()
    OTHER_LOAD = auto()


def extended(rows: Rows, link: Link) -> Rows:
    return frozenset((*path, link) for path in rows)


def merged(rows: Rows, link: Link) -> Rows:
    """For each source and holdout, the start that all its paths share and then one move."""
    starts: dict[tuple[Link, Link | None], Path] = {}
    for path in rows:
        held = next((each for each in reversed(path) if each.holdout), None)
        start = starts.setdefault((path[0], held), path)
        starts[path[0], held] = start[: _shared_length(start, path)]
    return frozenset(
        (*start, link) if held is None or held in start else (*start, link, held)
        for (_, held), start in starts.items()
    )


def _shared_length(first: Path, second: Path) -> int:
    differing = (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))


def sources(rows: Rows) -> set[Link]:
    return {path[0] for path in rows}


def before_role(path: Path) -> Path:
    """The way to rows that were taken for a source of their own once they were held out."""
    key = path[0].key
    is_renamed = len(path) == 1 and path[0].move is Move.ROLE and isinstance(key, tuple)
    return cast(tuple[Holdout, Path], key)[1] if is_renamed else path


def holdout_of(path: Path) -> Holdout | None:
    return next((link.holdout for link in reversed(path) if link.holdout), None)


def holdouts_of(rows: Rows) -> set[Holdout]:
    return {holdout for path in rows if (holdout := holdout_of(path))}


def stretches(path: Path) -> list[Stretch]:
    return [link.key for link in path if isinstance(link.key, Stretch)]


def is_drawn(link: Link) -> bool:
    """Whether it takes a share of the rows, whatever they hold."""
    by_split = link.holdout is not None and link.holdout.provenance is Provenance.SPLIT
    return link.move is Move.SIDE or by_split


def is_within(part: Path, whole: Path) -> bool:
    """Whether the code shows that each of these rows is one of those."""
    rest = part[len(whole) :]
    return part[: len(whole)] == whole and all(link.move is not Move.UNKNOWN for link in rest)


def overlap(seen: Path, time: int, held: Path, surely: bool) -> Overlap | None:
    """Whether rows that were `seen` at that time include some that are `held` out.

    Unless `surely`, what unknown code makes of some data is taken to be rows of that data.
    """
    shared = _shared_length(seen, held)
    own, other = seen[shared:], held[shared:]
    # Whatever is made of held-out rows is still held out.
    last = max((at for at, link in enumerate(other) if link.holdout), default=len(other))
    if not shared or (surely and any(link.move is Move.UNKNOWN for link in (*own, *other[:last]))):
        return None
    if not own and other and other[0].move is Move.ROLE:
        return None  # Two objects were made alike, and may differ in what we do not see.
    if all(link.move is Move.REPEAT for link in own):
        is_held = all(link.holdout is None for link in other)
        return Overlap.HELD_OUT if is_held else Overlap.BEFORE_THE_SPLIT
    if not other:
        return Overlap.HELD_OUT
    if own[0].move is other[0].move is Move.SIDE:
        return Overlap.OTHER_SPLIT if _sides_overlap(own[0], other[0]) else None
    if _is_whole_sample(own) and _is_whole_sample(other):
        return Overlap.OTHER_SAMPLE
    first, second = own[0].key, other[0].key
    if isinstance(first, Stretch) and isinstance(second, Stretch):
        # Slices that only share an edge may be windows, which need the rows before them.
        return Overlap.BEFORE_THE_SPLIT if len(own) == 1 and first.covers(second) else None
    drawn = next(
        (link for link in other if link.move is not Move.REPEAT and not link.is_by_row), None
    )
    if drawn is None or not (isinstance(drawn.key, Draw) and drawn.key.is_random):
        return None
    if any(link.move is Move.SIDE and link.time == drawn.time for link in own):
        return None  # Both were put together, and then dealt out by one call.
    if own[0].move is Move.REPEAT and own[1].move is Move.SIDE:
        return Overlap.OTHER_SPLIT  # With more rows, even the same seed deals them out otherwise.
    # Rows that were picked without regard to a random split fall on both of its sides.
    picked = own[0].time if own[0].move is Move.SOME else time
    is_blind = picked < drawn.time or isinstance(first, Stretch)
    return Overlap.BEFORE_THE_SPLIT if is_blind else None


def _is_whole_sample(moves: Path) -> bool:
    """A later slice or mask may be what keeps two samples apart."""
    is_kept = (link.is_sample or link.is_by_row or link.move is Move.ROLE for link in moves)
    return moves[0].is_sample and all(is_kept)


def _sides_overlap(seen: Link, held: Link) -> bool:
    first, second = seen.key, held.key
    assert isinstance(first, Draw)
    assert isinstance(second, Draw)
    if first == second or not (first.is_random or second.is_random):
        return False
    if first.seed is None or second.seed is None:
        return False
    if (first.seed, first.options) != (second.seed, second.options):
        return True
    # One shuffle is cut in two places, and the held-out rows come first in it.
    return bool(first.share and second.share and second.share > first.share)


def repetition(held: Path) -> Link | None:
    """The move that repeats rows, if a later one deals the copies out to different sides."""
    repeat, is_divided = None, False
    for link in held:
        if link.move is Move.REPEAT and not is_divided:
            repeat = repeat or link
        elif link.drops_copies and not is_divided:
            repeat = None
        is_divided = is_divided or bool(repeat and _divides(link, repeat))
        if repeat and is_divided and link.holdout is holdout_of(held):
            return repeat
    return None


def _divides(link: Link, repeat: Link) -> bool:
    if repeat.key != ADJACENT:
        return link.move in (Move.SIDE, Move.SOME)
    return isinstance(link.key, Draw) and link.key.is_random and "groups" not in link.key.options
