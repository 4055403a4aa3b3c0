"""The lines of a ledger's files, which docs/ledger.md describes."""

import json
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

VERSION = 1
SUFFIX = ".jsonl"
# The metric of an answer to `query` or `query_batch`.
QUERY = "query"


class LedgerError(ValueError):
    """A ledger cannot be read, or disagrees with the program."""


class Header(NamedTuple):
    """The first line of a file. `mechanism` has its "name" and the arguments that were given."""

    version: int
    holdout: str
    rows: int
    mechanism: dict[str, Any] | None
    time: str


class Call(NamedTuple):
    """A payment of one round and some queries, made before they are answered."""

    call: str
    time: str
    run: str
    queries: int


class Look(NamedTuple):
    """An answer. `look` is its call's id, a dot and its place in the batch.

    It is `bounded` if it is a mean of values in [0, 1]. `state` is what the mechanism must recall.
    """

    look: str
    time: str
    run: str
    commit: str | None
    script: str | None
    metric: str
    answer: float
    bounded: bool
    state: dict[str, Any]

    @property
    def call(self) -> str:
        return self.look.partition(".")[0]


_NOTHING = type(None)
_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("holdout", "call", "look", "time", "run", "metric"), (str,)),
    **dict.fromkeys(("version", "rows", "queries"), (int,)),
    **dict.fromkeys(("commit", "script"), (str, _NOTHING)),
    "mechanism": (dict, _NOTHING),
    "answer": (int, float),
    "bounded": (bool,),
    "state": (dict,),
}


def now() -> str:
    """Times in this form sort as text."""
    return _stamp(datetime.now(UTC))


def _stamp(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def spelled(mechanism: dict[str, Any] | None) -> str:
    """As a call of its constructor."""
    if mechanism is None:
        return "no mechanism"
    arguments = (f"{name}={value!r}" for name, value in mechanism.items() if name != "name")
    return f"{mechanism['name']}({', '.join(arguments)})"


def encoded(entry: Header | Call | Look) -> bytes:
    return json.dumps(entry._asdict(), allow_nan=False).encode("ascii") + b"\n"


def header_of(fields: object, path: Path) -> Header:
    version = fields.get("version") if isinstance(fields, dict) else None
    if type(version) is int and version > VERSION:
        raise LedgerError(
            f"{path}: this ledger file has version {version}, and only {VERSION} can be read;"
            " upgrade flake8-adaptivity"
        )
    header = Header(*_values(fields, Header._fields))
    if header.mechanism is not None and not isinstance(header.mechanism.get("name"), str):
        raise ValueError("the mechanism has no name")
    return header


def entry_of(fields: object) -> Call | Look:
    """Raises ValueError with the cause."""
    if isinstance(fields, dict) and "look" in fields:
        return Look(*_values(fields, Look._fields))
    return Call(*_values(fields, Call._fields))


def _values(fields: object, names: tuple[str, ...]) -> list[Any]:
    if not isinstance(fields, dict):
        raise ValueError("it is no JSON object")
    for name in names:
        if name not in fields:
            raise ValueError(f'it has no "{name}"')
        value = fields[name]
        is_right = type(value) in _TYPES[name]
        if is_right and name in ("version", "rows", "queries"):
            is_right = value >= 1
        elif is_right and name == "answer":
            is_right = abs(value) <= sys.float_info.max
        elif is_right and name == "mechanism":
            is_right = _is_strict_json(value)
        if not is_right:
            raise ValueError(f'its "{name}" is not valid')
    return [_in_utc(fields[name]) if name == "time" else fields[name] for name in names]


def _is_strict_json(value: object) -> bool:
    """Python also reads NaN and Infinity."""
    try:
        json.dumps(value, allow_nan=False)
    except ValueError:
        return False
    return True


def _in_utc(time: str) -> str:
    """A tool that rewrites JSON may respell a time, which would then sort out of order."""
    try:
        moment = datetime.fromisoformat(time)
        return _stamp(moment.astimezone(UTC) if moment.tzinfo else moment)
    except (ValueError, OverflowError):
        raise ValueError('its "time" is not valid') from None
