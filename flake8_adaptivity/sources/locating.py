"""Find the first-party file that an import names, by looking at folders alone."""

import os
import sys

# A script may import from folders above its own, up to its project's root.
_ROOT_MARKS = (".git", "pyproject.toml", "setup.py", "setup.cfg")
_HIGHEST_CLIMB = 4
_INSTALLED = (os.sep + "site-packages", os.sep + "dist-packages")
_NEVER_FIRST_PARTY = frozenset(["flake8_adaptivity", "builtins", "sys", "os", "typing"])


def search_roots(path: str) -> tuple[str, ...]:
    """The folders that absolute imports in this file may start from, nearest first."""
    folder = os.path.dirname(os.path.abspath(path))
    roots = [folder]
    climbs = 0
    while climbs < _HIGHEST_CLIMB and folder != os.path.dirname(folder):
        in_package = os.path.isfile(os.path.join(folder, "__init__.py"))
        if not in_package and is_project(folder):
            break
        climbs += not in_package
        folder = os.path.dirname(folder)
        roots.append(folder)
    roots += [os.path.join(root, "src") for root in roots]
    return tuple(root for root in dict.fromkeys(roots) if os.path.isdir(root))


def added_roots(path: str, folders: tuple[str, ...]) -> tuple[str, ...]:
    """What the relative paths that a file puts on `sys.path` may mean."""
    starts = search_roots(path) if folders else ()
    found = []
    for folder in folders:
        meant = (os.path.normpath(os.path.join(start, folder)) for start in starts)
        found += [each for each in meant if os.path.isdir(each)][:1]
    return tuple(found)


def project_root(path: str) -> str:
    """The nearest of the search roots that is marked as a project's, or else the file's folder."""
    return next(filter(is_project, search_roots(path)), os.path.dirname(os.path.abspath(path)))


def is_project(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, mark)) for mark in _ROOT_MARKS)


def find_module(name: str, roots: tuple[str, ...], importer: str) -> str | None:
    """The file of a module, or the folder of a package without `__init__.py`."""
    top, *rest = name.split(".")
    if top in _NEVER_FIRST_PARTY:
        return None
    namespace = None
    for root in roots:
        if top in sys.stdlib_module_names and not _shadows_standard(root, top, roots[0]):
            continue
        # A file in one installed package has the others beside it, but they are not its project.
        if root.endswith(_INSTALLED) and not _lies_in(roots[0], os.path.join(root, top)):
            continue
        found = submodule(root, top)
        if found is None or (found == importer and not found.endswith("__init__.py")):
            continue
        for part in rest:
            found = found and submodule(folder_of(found) or "", part)
        if found is not None and found.endswith(".py"):
            return found
        # As in Python, a bare folder counts only if no root has a module of that name.
        namespace = namespace or found
    return namespace


def _shadows_standard(root: str, name: str, own_folder: str) -> bool:
    """Only a script's sibling, or the top package that a file is in, hides a standard module."""
    base = os.path.join(root, name)
    if root != own_folder and not _lies_in(own_folder, base):
        return False
    return (_is_package(base) or os.path.isfile(base + ".py")) and not _is_package(root)


def _lies_in(folder: str, outer: str) -> bool:
    return (folder + os.sep).startswith(outer + os.sep)


def find_relative(importer: str, level: int, name: str) -> str | None:
    folder = os.path.dirname(os.path.abspath(importer))
    for _ in range(level - 1):
        folder = os.path.dirname(folder)
    found: str | None = os.path.join(folder, "__init__.py") if _is_package(folder) else folder
    for part in name.split(".") if name else ():
        found = found and submodule(folder_of(found) or "", part)
    return found


def folder_of(module: str) -> str | None:
    """Where a package's submodules are. None for a plain module."""
    if module.endswith(os.sep + "__init__.py"):
        return os.path.dirname(module)
    return None if module.endswith(".py") else module


def submodule(folder: str, name: str) -> str | None:
    if not folder:
        return None
    base = folder.removesuffix(os.sep) + os.sep + name  # `os.path.join` takes longer than a stat.
    is_folder = os.path.isdir(base)
    if is_folder and _is_package(base):
        return os.path.join(base, "__init__.py")
    if os.path.isfile(base + ".py"):
        return base + ".py"
    return base if is_folder else None


def submodule_names(folder: str) -> str:
    """The names of a folder's Python files and of its folders, with spaces between them."""
    try:
        with os.scandir(folder) as entries:
            found = [e.name for e in entries if e.name.endswith(".py") or e.is_dir()]
    except OSError:
        return ""
    names = {name.removesuffix(".py") for name in found if not name.startswith("__")}
    return " ".join(sorted(filter(str.isidentifier, names)))


def _is_package(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "__init__.py"))
