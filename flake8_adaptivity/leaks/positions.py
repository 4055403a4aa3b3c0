"""Positions and keys that say which rows of other data are meant."""

from __future__ import annotations

from flake8_adaptivity.leaks import rows
from flake8_adaptivity.leaks.rows import Move, Path
from flake8_adaptivity.leaks.values import Value
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.subjects import Provenance


def are_split(index: Value) -> bool:
    """Whether an index comes from one side of a split."""
    return index.is_data and bool(index.rows) and all(map(_sides, index.rows))


def are_repeated(index: Value, data: Value) -> bool:
    """A mask that is made from the data only shows the copies that are there already."""
    repeats = {path[-1] for path in index.rows if path[-1].move is Move.REPEAT}
    return index.is_data and not repeats <= {link for path in data.rows for link in path}


def are_rest_of_fold(index: Operand) -> bool:
    held = [tag.holdout for tag in index.tags if tag.holdout]
    return bool(held) and all(h.role == "train" and h.provenance is Provenance.MODEL for h in held)


def _sides(positions: Path) -> Path:
    """The moves from the first split on, of the positions or the index of some rows."""
    first = next((at for at, link in enumerate(positions) if link.move is Move.SIDE), None)
    return () if first is None else positions[first:]


def followed(path: Path, positions: Path) -> Path:
    """Rows go the whole way that their positions went, through any number of splits."""
    return (*path, *(link for link in _sides(positions) if link not in path))


def may_pick(data: Value, other: Value) -> bool:
    """Whether the other has been split or cut as the data has not, and so may say which rows."""
    made = {link for path in data.rows for link in path}

    def is_part(path: Path) -> bool:
        is_cut = path[0] not in made and bool(rows.stretches(path))
        return is_cut or any(link.move is Move.SIDE and link not in made for link in path)

    return data.is_data and other.is_data and any(map(is_part, other.rows))
