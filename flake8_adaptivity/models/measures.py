"""Read `measures/`: how many rows library calls give, and what kind of number a metric is."""

import os
import tomllib
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from flake8_adaptivity.models.globs import matches

_FOLDER = os.path.join(os.path.dirname(__file__), "measures")
_KINDS_OF_CALL = ("loader", "generator", "reader", "splitter", "subset", "batcher", "sampler")
_REMEMBERED = 4096


@dataclass(frozen=True)
class DataSet:
    """A well-known data set, with its counts by split."""

    name: str
    rows: dict[str, int]
    positives: dict[str, int] = field(default_factory=dict)
    also: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Call:
    """An entry of calls.toml, which explains the fields."""

    kind: str
    names: list[str]
    takes: list[str] = field(default_factory=list)
    defaults: dict[str, object] = field(default_factory=dict)
    data: str = ""
    named_by: list[str] = field(default_factory=list)
    only: list[str] = field(default_factory=list)
    split: str = ""
    seed: str = ""
    paired: str = ""
    unless: list[str] = field(default_factory=list)
    ignores: list[str] = field(default_factory=list)


@cache
def table(name: str) -> dict[str, Any]:
    with open(os.path.join(_FOLDER, name + ".toml"), "rb") as file:
        return tomllib.load(file)


@cache
def data_sets() -> dict[str, DataSet]:
    found = [DataSet(name, **entry) for name, entry in table("data_sets").items()]
    return {name: each for each in found for name in (each.name, *each.also)}


@lru_cache(maxsize=_REMEMBERED)
def call_named(dotted: str) -> Call | None:
    entries = ((kind, each) for kind in _KINDS_OF_CALL for each in table("calls")[kind])
    return next((Call(k, **each) for k, each in entries if matches(dotted, each["names"])), None)


@lru_cache(maxsize=_REMEMBERED)
def is_listed(dotted: str, file: str, key: str) -> bool:
    return matches(dotted, table(file)[key])


@lru_cache(maxsize=_REMEMBERED)
def metric_named(name: str, key: str) -> str | None:
    kinds = table("metrics")[key].items()
    return next((kind for kind, globs in kinds if matches(name.lower(), globs)), None)
