"""Find the configuration files that a path, or a pattern for one, may mean."""

import glob
import os
import re
from fnmatch import fnmatchcase
from itertools import islice

from flake8_adaptivity.sources.configuration.documents import SUFFIXES
from flake8_adaptivity.sources.locating import project_root, search_roots

_MOST_FOLDERS = 300
# A folder with more entries holds data.
_MOST_ENTRIES = 500
_MOST_MATCHES = 200


def find_files(pattern: str, form: str, script: str) -> tuple[str, ...]:
    """`pattern` is a glob. None of the results lies outside the folders that imports come from."""
    roots = search_roots(script)
    if not glob.has_magic(pattern):
        paths = (os.path.normpath(os.path.join(root, pattern)) for root in roots)
        exact = next((path for path in paths if is_within(path, roots)), None)
        if exact is not None or os.path.isabs(pattern):
            return (exact,) if exact else ()
    ending = ending_of(pattern)
    for root in dict.fromkeys([os.path.dirname(script), project_root(script)]):
        files = files_under(root, SUFFIXES[form])
        found = [each for each in files if fnmatchcase(each.replace(os.sep, "/"), ending)]
        if found:
            return tuple(found) if len(found) <= _MOST_MATCHES else ()
    return ()


def ending_of(pattern: str) -> str:
    """The folder that a script is run from is not known, so only the end of the path counts."""
    return "*/" + re.sub(r"^(\*?/|\.\.?/)*", "", pattern)


def is_within(path: str, roots: tuple[str, ...]) -> bool:
    """Whether this is a file under one of the folders, once links are followed."""
    if not os.path.isfile(path):
        return False
    real = os.path.realpath(path)
    return any(real.startswith(os.path.join(os.path.realpath(root), "")) for root in roots)


def files_under(root: str, suffixes: tuple[str, ...]) -> list[str]:
    found: list[str] = []
    folders = [root]
    for folder in islice(folders, _MOST_FOLDERS):
        try:
            with os.scandir(folder) as listing:
                entries = sorted(islice(listing, _MOST_ENTRIES + 1), key=lambda each: each.name)
        except OSError:
            continue
        if len(entries) > _MOST_ENTRIES or any(each.name == "pyvenv.cfg" for each in entries):
            continue
        for entry in entries:
            if entry.name.startswith(".") or entry.is_symlink():
                continue
            if entry.is_dir():
                folders.append(entry.path)
            elif entry.name.endswith(suffixes):
                found.append(entry.path)
    return found
