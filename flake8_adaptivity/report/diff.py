"""A revision as a unified diff: of a script's bytes, or of each changed cell of a notebook."""

import os
import re
from collections.abc import Iterator
from difflib import diff_bytes, unified_diff

from flake8_adaptivity.results import Revision
from flake8_adaptivity.sources.notebook import cell_texts
from flake8_adaptivity.sources.reading import is_notebook


def diff_lines(path: str, revision: Revision) -> Iterator[bytes]:
    name = _name(path)
    if not is_notebook(path):
        yield from _diff(name, revision.old, revision.new)
        return
    old, new = (dict(cell_texts(data)) for data in (revision.old, revision.new))
    for cell in old:
        texts = (f"{each[cell]}\n".encode(errors="backslashreplace") for each in (old, new))
        yield from _diff(b"%s:cell_%d" % (name, cell), *texts)


def _diff(name: bytes, old: bytes, new: bytes) -> Iterator[bytes]:
    # For git and patch, only a line feed ends a line.
    before, after = (re.findall(rb"[^\n]*\n|[^\n]+", each) for each in (old, new))
    for line in diff_bytes(unified_diff, before, after, _label(b"a/" + name), _label(b"b/" + name)):
        yield line
        if not line.endswith(b"\n"):
            yield b"\n\\ No newline at end of file\n"


def _name(path: str) -> bytes:
    """From the working folder, or from the root if it lies outside. Patches follow no links."""
    real = os.path.realpath(path)
    name = real.removeprefix(os.path.join(os.path.realpath(os.curdir), "")).lstrip(os.sep)
    return os.fsencode(name.replace(os.sep, "/"))


def _label(name: bytes) -> bytes:
    """Quoted as git does it."""
    escaped = re.sub(rb'[\x00-\x1f\x7f"\\]', lambda found: b"\\%03o" % ord(found[0]), name)
    if escaped != name:
        return b'"%s"' % escaped
    return name + b"\t" if b" " in name else name
