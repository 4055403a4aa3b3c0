"""Results as JSON. Not pickle: reading a damaged or planted entry must not run anything."""

import json
from dataclasses import is_dataclass
from typing import Any

from flake8_adaptivity import results

_RECORDS: dict[str, Any] = {
    name: kind for name, kind in vars(results).items() if is_dataclass(kind)
}


def encode(value: object) -> str:
    """Takes tuples, text, numbers, None and the records of `results`."""
    return json.dumps(
        value, default=lambda record: {type(record).__name__: [*vars(record).values()]}
    )


def decode(text: str) -> Any:
    return _restored(json.loads(text))


def _restored(value: Any) -> Any:
    if isinstance(value, dict):
        ((name, fields),) = value.items()
        return _RECORDS[name](*_restored(fields))
    return tuple(map(_restored, value)) if isinstance(value, list) else value
