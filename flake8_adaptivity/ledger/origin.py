"""Where a look comes from: the run, the script and the commit."""

import hashlib
import multiprocessing
import os
import subprocess
import sys
from pathlib import Path


def run_id() -> str:
    """The same in a program and in all its workers, which inherit one random key."""
    return hashlib.sha256(b"run" + multiprocessing.current_process().authkey).hexdigest()[:12]


def main_script() -> Path | None:
    """The notebook, where Jupyter tells its kernel the name."""
    if "ipykernel" in sys.modules and (notebook := os.environ.get("JPY_SESSION_NAME")):
        return Path(notebook).absolute()
    # A worker's main module is not the program's, but its arguments are.
    named = Path(sys.argv[0] if sys.argv else "")
    main = Path(getattr(sys.modules.get("__main__"), "__file__", None) or "")
    script = main if main.name == named.name else named
    return Path(os.path.abspath(script)) if os.path.isfile(script) else None


def is_installed(script: Path) -> bool:
    """Such as pytest. A repository around it is not the analysis's."""
    return script.is_relative_to(sys.prefix) or "site-packages" in script.parts


class Repository:
    """The Git repository around a folder, if there is one and Git is installed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        found = self._git("rev-parse", "--show-toplevel", "--absolute-git-dir").splitlines()
        self._root = Path(found[0]) if len(found) == 2 else None
        self._git_dir = Path(found[1]) if len(found) == 2 else None
        self._stamp: int | None = None
        self._commit: str | None = None

    def commit(self) -> str | None:
        """What is checked out. Git is asked again only once it has written to its folder."""
        try:
            stamp = self._git_dir.stat().st_mtime_ns if self._git_dir else None
        except OSError:
            return None
        if stamp != self._stamp:
            self._stamp = stamp
            self._commit = self._git("rev-parse", "--verify", "--quiet", "HEAD").strip() or None
        return self._commit

    def name_of(self, path: Path) -> str:
        """Never an absolute path, which would differ among teammates and tell their names."""
        path = path.parent.resolve() / path.name
        for root in (self._root, Path.cwd()):
            if root and path.is_relative_to(root):
                return path.relative_to(root).as_posix()
        return f"{path.parent.name}/{path.name}" if path.stem == "__main__" else path.name

    def _git(self, *arguments: str) -> str:
        try:
            done = subprocess.run(
                ["git", *arguments], cwd=self._folder, stdin=subprocess.DEVNULL, capture_output=True
            )
        except OSError:
            return ""
        return os.fsdecode(done.stdout) if done.returncode == 0 else ""
