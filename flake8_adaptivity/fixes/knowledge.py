"""Read what the rewrites know of libraries, from `models/fixes/`."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def tables_of(name: str) -> dict[str, Any]:
    path = files("flake8_adaptivity.models") / "fixes" / f"{name}.toml"
    return tomllib.loads(path.read_text("utf-8"))
