"""What Git knows of the working folder. Paths start at that folder."""

import os
import subprocess


def tracked_files() -> list[str] | None:
    """None outside a repository."""
    listed = _git("ls-files", "-z")
    return None if listed is None else _paths(listed)


def deleted_files() -> list[str]:
    """In the index, or in the range that pre-commit was given. A renamed file is among them."""
    old, new = (os.environ.get(f"PRE_COMMIT_{end}_REF") for end in ("FROM", "TO"))
    diff = ["diff", "--name-only", "--relative", "--no-renames", "--diff-filter=D", "-z"]
    if not old or not new:
        return _paths(_git(*diff, "--staged"))
    listed = _git(*diff, "--end-of-options", f"{old}...{new}")
    # A shallow clone may lack the commit that the two have in common.
    return _paths(_git(*diff, "--end-of-options", old, new) if listed is None else listed)


def former_content(path: str) -> bytes:
    old = os.environ.get("PRE_COMMIT_FROM_REF") or "HEAD"
    relative = os.path.relpath(path).replace(os.sep, "/")
    return _git("cat-file", "--end-of-options", "blob", f"{old}:./{relative}") or b""


def _git(*arguments: str) -> bytes | None:
    try:
        done = subprocess.run(["git", *arguments], stdin=subprocess.DEVNULL, capture_output=True)
    except OSError:
        return None
    return None if done.returncode else done.stdout


def _paths(listed: bytes | None) -> list[str]:
    return [os.fsdecode(name) for name in (listed or b"").split(b"\0") if name]
