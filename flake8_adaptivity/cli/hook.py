"""What a project's pre-commit configuration says of our hook.

pre-commit applies its filters to the files that it passes. Those that we add must pass them too.
"""

import os
import re
from typing import Any, NamedTuple

from identify.identify import tags_from_path

ID = "flake8-adaptivity"
CONFIGURATION = ".pre-commit-config.yaml"


class Hook(NamedTuple):
    """An entry, and the top level of its file. pre-commit has validated both."""

    entry: dict[str, Any]
    top: dict[str, Any]

    @property
    def passes_files(self) -> bool:
        return bool(self.entry.get("pass_filenames", True))

    def takes(self, path: str) -> bool:
        name, tags = os.path.relpath(path).replace(os.sep, "/"), tags_from_path(path)
        is_named = all(
            re.search(level.get("files", ""), name)
            and not re.search(level.get("exclude", "^$"), name)
            for level in (self.top, self.entry)
        )
        return (
            is_named
            and tags.issuperset(self.entry.get("types", ()))
            and not tags.isdisjoint(self.entry.get("types_or") or tags)
            and tags.isdisjoint(self.entry.get("exclude_types", ()))
        )


def running_hooks() -> list[Hook]:
    """The entries that may have started this run: none unless pre-commit did."""
    if not os.environ.get("PRE_COMMIT"):
        return []
    import yaml

    try:
        with open(CONFIGURATION, "rb") as file:
            top = yaml.safe_load(file)
        entries = [entry for repository in top["repos"] for entry in repository["hooks"]]
        return [Hook(entry, top) for entry in entries if entry["id"] == ID]
    except (OSError, yaml.YAMLError, LookupError, TypeError):
        return []  # pre-commit runs by another file, as with `try-repo`.
