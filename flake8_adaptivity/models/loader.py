"""Read and check model files. docs/models.md describes the format."""

import ast
import os
import re
import textwrap
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, cached_property
from typing import Any, Literal, get_args

from flake8_adaptivity.models.globs import matches
from flake8_adaptivity.models.vocabulary import unknown_names
from flake8_adaptivity.sources.limits import check_shape
from flake8_adaptivity.sources.source import SourceError

FORMAT = 1

# What a file's `[traits]` may say of names, other than what calling them does.
Trait = Literal[
    "third_party",  # a library that is never taken for a module of the project
    "numerical",  # a library whose import shows that `test` may mean data
    "network",  # a base class of neural networks
    "plain_base",  # a base class that adds no state and no behaviour
    "bounded_metric",  # a mean of values between 0 and 1
    "read_only",  # a call that changes neither its receiver nor its arguments
    "fresh",  # a call whose result shares nothing with its receiver and its arguments
    "stateful",  # an object that any call which is given it may move on, or write to
    "view",  # a call whose result may share the items of its first argument
    "learns_from_rows",  # a preprocessing step whose output for one row depends on other rows
    "learns_from_labels",  # one that also sees their labels
    "learns_nothing",  # an estimator that goes row by row, or only names categories
    "repeats_rows",  # a sampler or a function that repeats rows, or makes some up from others
    "statistic",  # a call that sums a column up in one value
    # Internal: what else a call does to rows. standard/any.rows.toml explains them.
    "_finds_clusters",
    "_holds_steps",
    "_fits",
    "_trains",
    "_resamples",
    "_backpropagates",
    "_follows_gradient",
    "_prepares_data",
    "_takes_features",
    "_takes_labels",
    "_takes_positions",
    "_extreme",
    "_relates_columns",
    "_takes_a_level",
    "_groups_rows",
    "_looks_back",
    "_maps_columns",
    "_aggregates",
    "_fills_in",
    "_applies_values",
    "_looks_up",
    "_selects_first",
    "_removes_column",
    "_names_targets",
    "_runs_callback",
    "_learns_along_columns",
    "_stands_for_columns",
    "_opens_file",
    "_reads_data",
    "_writes_data",
    "_table",
    "_data_set",
    "_keeps_rows",
    "_picks_rows",
    "_pools_rows",
    "_repeats_along_axis",
    "_drops_columns",
    "_takes_column",
    "_ranks_features",
    "_indexer",
    "_same_data",
    "_lists_rows",
    "_names_columns",
    "_names_rows",
    "_measures_size",
    "_inserts_column",
    "_overwrites",
    "_joins_columns",
    "_compares_arguments",
    "_finds_gaps",
    "_takes_part",
    "_makes_blank",
    "_counts_items",
    "_is_metric",
    "_splits_text",
    "_gives_folds",
    "_describes_columns",
    "_leaves_out",
    "_finds_among",
    "_changes_list",
    "_takes_formula",
    "_renames_columns",
    "_draws_rows",
    "_drops_copies",
    "_loads_one_set",
    "_only_presents",
    "_changes_files",
    "_known_by_name",
    "_enumeration",  # internal: a base class whose subclasses are collections of their members
    # Internal: which special methods a call uses. standard/any.special.toml explains them.
    "_moves",
    "_moves_items",
    "_delegates",
    "_shows",
    "_converts",
    "_hashes",
    "_copies",
    "_formats",
    "_compares",
    "_reads_once",
    # Internal: the position from which a call's arguments may be outputs.
    "_out_1",
    "_out_2",
    "_out_3",
    "_out_4",
]

_FOLDER = os.path.dirname(__file__)
_LARGEST_FILE = 1_000_000
_KINDS: dict[type, str] = {str: "text", list: "a list", dict: "a table"}
_NAME = re.compile(r"[\w*?]+(\.[\w*?]+)+")


class ModelError(Exception):
    """A model file is faulty. The message names the file and the cause."""


@dataclass(frozen=True, eq=False)
class Model:
    """What a call, or the reading of an attribute, does: the text of a def that is never run."""

    path: str
    script: str
    says: str
    file: "ModelFile" = field(repr=False)

    @property
    def does_nothing(self) -> bool:
        return self.script.endswith("):\n    pass\n")

    def helper(self, name: str) -> "Model | None":
        return self.file.exact.get("#" + name)


@dataclass
class ModelFile:
    """Calls are listed by name, attributes by name after an `@`, and helpers after a `#`."""

    content: str = ""
    exact: dict[str, Model] = field(default_factory=dict)
    # Every entry for each exact name, where `exact` has the first.
    overloads: dict[str, list[Model]] = field(default_factory=dict)
    patterns: list[tuple[str, Model]] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    traits: dict[str, list[str]] = field(default_factory=dict)

    def find(self, name: str) -> Model | None:
        if name in self.exact:
            return self.exact[name]
        return next((model for glob, model in self.patterns if fnmatchcase(name, glob)), None)

    def lists(self, name: str) -> bool:
        return (
            name in self.exact
            or any(fnmatchcase(name, glob) and glob[-2:] != ".*" for glob, _ in self.patterns)
            or any(known.startswith(name + ".") for known in self.exact)
        )

    @property
    def libraries(self) -> set[str]:
        names = [*self.exact, *(glob for glob, _ in self.patterns), *self.aliases]
        return {name.lstrip("@").partition(".")[0] for name in names if name[0] != "#"} - {
            "*",
            "[*]",
        }


class Models:
    """The user's files come first. A shipped file is read when its library is first met."""

    def __init__(self, own: list[ModelFile]) -> None:
        self.own = own
        self._found: dict[str, Model | None] = {}
        self._listed: dict[str, bool] = {}
        self._traits: dict[tuple[str, Trait], bool] = {}

    @cached_property
    def own_libraries(self) -> frozenset[str]:
        return frozenset().union(*(file.libraries for file in self.own))

    def canonical(self, name: str) -> str:
        for file in [*self.own, shipped(name.partition(".")[0])]:
            if name in file.aliases:
                return file.aliases[name]
        return name

    def find(self, name: str) -> Model | None:
        """The model of a dotted name. For a method of an object of unknown kind, `*.method`."""
        if name not in self._found:
            library = name.lstrip("@").partition(".")[0]
            files = [*self.own, shipped("any" if library == "*" else library)]
            found = next((m for file in files if (m := file.find(name))), None)
            self._found[name] = found or (self.find(base) if (base := _inherited(name)) else None)
        return self._found[name]

    def is_listed(self, name: str) -> bool:
        """Whether a file has this name, or one that begins with it, other than by a bare `*`."""
        if name not in self._listed:
            files = [*self.own, shipped(name.partition(".")[0])]
            is_inherited = bool(base := _inherited(name)) and self.is_listed(base)
            self._listed[name] = is_inherited or any(file.lists(name) for file in files)
        return self._listed[name]

    def has_trait(self, name: str, trait: Trait) -> bool:
        if (name, trait) not in self._traits:
            files = [*self.own, shipped(name.partition(".")[0]), shipped("any")]
            globs = [glob for file in files for glob in file.traits.get(trait, ())]
            self._traits[name, trait] = matches(name, globs)
        return self._traits[name, trait]

    def class_named(self, word: str) -> str:
        """The dotted name of a well-known class, or none."""
        known = shipped("any").traits["_known_by_name"]
        return next((each for each in known if each.endswith(f".{word}")), "")


def _inherited(name: str) -> str:
    """A member's name in the base class, which a shipped alias `"a.B.*" = "c.D.*"` gives."""
    plain = name.lstrip("@")
    owner, _, member = plain.rpartition(".")
    for glob, base in shipped(plain.partition(".")[0]).aliases.items():
        if glob.endswith(".*") and fnmatchcase(owner, glob[:-2]):
            return name.removesuffix(plain) + base[:-1] + member
    return ""


def load_models(paths: tuple[str, ...]) -> Models:
    return Models([read_model_file(path) for path in paths])


def has_shipped(library: str) -> bool:
    return library in shipped_paths()


@cache
def shipped_paths() -> dict[str, list[str]]:
    """By library, its parts `library.part.toml` and then `library.toml`, whose patterns yield."""
    return _paths_in("standard", "general", "learning")


@cache
def shape_paths() -> dict[str, list[str]]:
    return _paths_in("shapes")


def _paths_in(*groups: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for group in groups:
        folder = os.path.join(_FOLDER, group)
        for name in sorted(os.listdir(folder), key=lambda name: (-name.count("."), name)):
            found.setdefault(name.partition(".")[0], []).append(os.path.join(folder, name))
    return found


@cache
def shipped(library: str) -> ModelFile:
    # The tests check the scripts of shipped files, so a run need not.
    return read_model_file(*shipped_paths().get(library, ()), check=False)


@cache
def shape_rules(name: str) -> list[Model]:
    """The entries in `shapes/` for a dotted name, of which the first to take a call applies."""
    library = name.lstrip("@").partition(".")[0]
    file = _shape_file("any" if library == "*" else library)
    # A final `*` stands for no special method.
    patterns = [each for each in file.patterns if each[0][-1] != "*" or "._" not in name]
    return [*file.overloads.get(name, ()), *(m for g, m in patterns if fnmatchcase(name, g))]


def module_like(kind: str) -> str | None:
    """The module whose functions give the same shapes as the methods of this kind of object."""
    return _shape_file(kind.partition(".")[0]).aliases.get(kind)


@cache
def _shape_file(library: str) -> ModelFile:
    return read_model_file(*shape_paths().get(library, ()), check=False)


def read_model_file(*paths: str, check: bool = True) -> ModelFile:
    """Several paths are the parts of one file, and share their helpers."""
    result = ModelFile()
    scripts = {}
    for path in paths:
        with _naming(path):
            scripts[path] = _add_entries(result, _text_of(path), path)
    helpers = {name[1:] for name in result.exact if name[0] == "#"}
    for path in paths if check else ():
        with _naming(path):
            for place, script in scripts[path]:
                _check_script(place, script, helpers)
    return result


def _text_of(path: str) -> str:
    with open(path, "rb") as file:
        content = file.read(_LARGEST_FILE + 1)
    if len(content) > _LARGEST_FILE:
        raise ValueError(f"it is larger than {_LARGEST_FILE:,} bytes")
    return content.decode("utf-8-sig")


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ModelError(f"{path}: cannot be read: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        raise ModelError(f"{path}: not valid TOML: {error}") from None
    except UnicodeDecodeError:
        raise ModelError(f"{path}: not UTF-8 text") from None
    except (ValueError, RecursionError) as error:
        raise ModelError(f"{path}: {error}") from None


def _add_entries(result: ModelFile, content: str, path: str) -> list[tuple[str, str]]:
    """Return each entry's place and script."""
    data = tomllib.loads(content)
    if type(data.get("format")) is not int:
        raise ValueError(f"it must start with `format = {FORMAT}`")
    if data["format"] != FORMAT:
        raise ValueError(f"it has format {data['format']}, but this version reads format {FORMAT}")
    tables = {"aliases": dict, "traits": dict, "call": list, "attribute": list, "helper": list}
    _only(data, {"format": int, **tables})
    result.content += content
    result.aliases |= data.get("aliases", {})
    _only(data.get("traits", {}), dict.fromkeys(get_args(Trait), list))
    for trait, having in data.get("traits", {}).items():
        if not all(isinstance(name, str) for name in having):
            raise ValueError("each trait must be a list of names in quotes")
        result.traits.setdefault(trait, []).extend(having)
    if not all(isinstance(target, str) for target in result.aliases.values()):
        raise ValueError("each alias must be a dotted name in quotes")
    scripts = []
    for table, prefix in (("call", ""), ("attribute", "@"), ("helper", "#")):
        for number, entry in enumerate(data.get(table, []), 1):
            place = f"[[{table}]] number {number}"
            try:
                names, model = _entry(entry, path, result, dotted=table != "helper")
            except ValueError as error:
                raise ValueError(f"{place}: {error}") from None
            scripts.append((f"{place} ({names[0]})", model.script))
            for name in names:
                if "*" in name.removeprefix("*.") or "?" in name:
                    result.patterns.append((prefix + re.sub(r"^\*\.", "[*].", name), model))
                else:
                    result.exact.setdefault(prefix + name, model)
                    result.overloads.setdefault(prefix + name, []).append(model)
    return scripts


def _only(table: dict[str, Any], types: dict[str, type]) -> None:
    for key, value in table.items():
        if key not in types:
            raise ValueError(f"unknown key {key!r}; the keys are {', '.join(types)}")
        if not isinstance(value, types[key]):
            wanted = _KINDS.get(types[key], "a number")
            raise ValueError(f"{key!r} must be {wanted}")


def _entry(entry: object, path: str, file: ModelFile, dotted: bool) -> tuple[list[str], Model]:
    if not isinstance(entry, dict):
        raise ValueError("it must be a table")
    _only(entry, {"names": list, "takes": str, "does": str, "says": str})
    names = entry.get("names")
    if not names or "does" not in entry:
        raise ValueError("it needs `names` and `does`")
    for name in names:
        if not isinstance(name, str) or not (
            _NAME.fullmatch(name) if dotted else name.isidentifier()
        ):
            raise ValueError(f"{name!r} is not a {'dotted ' * dotted}name")
    body = textwrap.indent(textwrap.dedent(entry["does"]).strip() or "pass", "    ")
    script = f"def model({entry.get('takes', '*arguments, **keywords')}):\n{body}\n"
    return names, Model(path, script, " ".join(entry.get("says", "").split()), file)


def _check_script(place: str, script: str, helpers: set[str]) -> None:
    try:
        outline = ast.parse(script)
        check_shape(outline, skip=())
    except SyntaxError as error:
        part = "takes" if error.lineno == 1 else "does"
        raise ValueError(f"{place}: `{part}` is not valid Python: {error.msg}") from None
    except (ValueError, MemoryError, SourceError) as error:
        raise ValueError(f"{place}: {error}") from None
    if len(outline.body) != 1:
        raise ValueError(f"{place}: `takes` must be a list of parameters")
    if unknown := unknown_names(outline, helpers):
        raise ValueError(f"{place}: `does` uses the unknown name {unknown[0]!r}")
