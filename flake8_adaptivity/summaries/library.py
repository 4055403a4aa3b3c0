"""What a library call may do, told from the words that its model's script uses."""

import ast
import re
import sys
from enum import Flag, auto
from functools import lru_cache

from flake8_adaptivity.models.loader import Model, ModelFile, Models, has_shipped, shipped
from flake8_adaptivity.sources.glance import learning_libraries


class Trait(Flag):
    NONE = 0
    MAKES_TEST_DATA = auto()
    MAKES_OTHER_DATA = auto()
    PREDICTS = auto()
    # It makes something depend on its arguments: its receiver, or a file.
    LEARNS = auto()
    LOADS = auto()
    # It adds to its first argument, or takes from it, as from a container.
    RESIZES = auto()
    SETS_ATTRIBUTES = auto()
    RETURNS_FIRST = auto()
    RETURNS_PARTS = auto()
    RETURNS_STRUCTURE = auto()
    # It reads a configuration file, which may make test data of any data.
    READS_OPTIONS = auto()


MAKES_DATA = Trait.MAKES_TEST_DATA | Trait.MAKES_OTHER_DATA
_BY_WORD = {
    **dict.fromkeys(["split", "_random_split", "_data_set"], Trait.MAKES_TEST_DATA),
    "predict": Trait.PREDICTS,
    "load": Trait.LOADS,
    **dict.fromkeys(["learn", "refit", "save", "unknown_call"], Trait.LEARNS),
    **dict.fromkeys(["_append", "_remove", "_shuffle", "_empty", "_update"], Trait.RESIZES),
    **dict.fromkeys(["_new_parser", "_parse_options"], Trait.RETURNS_STRUCTURE),
    **dict.fromkeys(["_add_option", "_set_defaults", "_merge_options"], Trait.SETS_ATTRIBUTES),
    **dict.fromkeys(
        ["_read_options", "_compose", "_options"], Trait.RETURNS_STRUCTURE | Trait.READS_OPTIONS
    ),
    "_record_type": Trait.RETURNS_STRUCTURE,
    "_instantiate": Trait.MAKES_TEST_DATA | Trait.RETURNS_STRUCTURE,
}
# What these return is a new object, which holds none of their arguments.
_FRESH = frozenset(
    [
        *["opaque", "maybe", "count", "derive", "pool", "new", "by_name", "load"],
        *["stopping", "yes_or_no", "one_of"],
        *["predict", "metric", "score", "_look_up", "_by_column", "_curve", "_lines"],
    ]
)
# A script that calls only these, and stores nothing, has no effect but its result.
_COMPUTING = frozenset(
    [
        *["opaque", "maybe", "count", "derive", "pool", "select", "either", "is_a", "is_held_out"],
        *["_pairs", "_get", "_copy", "_wrap", "_sized", "_empty_if", "_look_up", "_may_fail"],
        *["one_of", "len", "_kind", "_rank", "_axes", "_size", "_by_column"],
    ]
)
# Given plain data, these built-ins change none of it.
_READING = frozenset(
    [
        *["abs", "all", "any", "bool", "dict", "divmod", "enumerate", "float", "format", "hash"],
        *["frozenset", "int", "isinstance", "len", "list", "map", "max", "min", "range", "repr"],
        *["reversed", "round", "set", "sorted", "str", "sum", "tuple", "type", "zip"],
    ]
)
_CONTAINERS = ("list", "dict", "set")


class Library:
    """The traits of library calls, under one set of models."""

    def __init__(self, models: Models) -> None:
        self._models = models
        self._functions: dict[str, Trait] = {}
        self._methods: dict[str, Trait] = {}
        self._data_methods: dict[str, dict[str, Trait]] = {}

    def function(self, dotted: str) -> Trait:
        if dotted not in self._functions:
            self._functions[dotted] = self._of_function(self._canonical(dotted))
        return self._functions[dotted]

    def _canonical(self, dotted: str) -> str:
        parent, _, last = dotted.rpartition(".")
        return self._models.canonical(f"{self._canonical(parent)}.{last}" if parent else dotted)

    def _of_function(self, name: str) -> Trait:
        model = self._models.find(name) or self._models.find(name + ".__init__")
        top, last = name.partition(".")[0], name.rpartition(".")[2]
        is_plain = top in sys.stdlib_module_names or (
            has_shipped(top) and top not in learning_libraries()
        )
        traits = _traits(model) if model else Trait.NONE
        if not is_plain and (last[:1].isupper() or (model and _makes_an_object(model))):
            traits |= Trait.RETURNS_STRUCTURE  # Its kind decides which models its methods have.
        if top in self._models.own_libraries:
            traits |= MAKES_DATA  # A user's models may make it in any way.
        elif applied := self._models.find(name + ".__call__"):
            traits |= _traits(applied) & MAKES_DATA
        if model is None and top == "builtins":
            traits |= Trait.SETS_ATTRIBUTES if last == "setattr" else Trait.RETURNS_PARTS
        return traits

    def method(self, name: str) -> Trait:
        """Of an object whose kind is not known."""
        if name not in self._methods:
            kinds = ["*", *(f"builtins.{kind}" for kind in _CONTAINERS)]
            found = [model for kind in kinds if (model := self._models.find(f"{kind}.{name}"))]
            self._methods[name] = _joined(found) if found else Trait.LEARNS
        return self._methods[name]

    def only_computes(self, name: str) -> bool:
        """Whether a function, or a method as in `*.items`, is known to ask and change nothing."""
        models, (owner, _, last) = self._models, name.rpartition(".")
        if owner == "builtins":
            return last in _READING or last.endswith("Error")
        if models.has_trait(owner, "stateful") or models.has_trait(name, "stateful"):
            return False
        kinds = [f"builtins.{kind}" for kind in _CONTAINERS] if owner == "*" else []
        found = [model for each in (owner, *kinds) if (model := models.find(f"{each}.{last}"))]
        if found:
            return all(map(_only_computes, found))
        return any(models.has_trait(name, trait) for trait in ("fresh", "view", "read_only"))

    def method_of(self, kind: str, name: str) -> Trait:
        model = self._models.find(f"{kind}.{name}")
        return _traits(model) if model else Trait.NONE

    def data_methods(self, library: str) -> dict[str, Trait]:
        """The methods that make holdouts, such as a splitter's, in this library or the user's."""
        if library in self._data_methods:
            return self._data_methods[library]
        found = self._data_methods[library] = {}
        for file in (*self._models.own, shipped(library)):
            telling = _words_that_make_data(file)
            for name, model in (*file.exact.items(), *file.patterns):
                if name[0] != "#" and telling.search(model.script) and _traits(model) & MAKES_DATA:
                    last = name.rpartition(".")[2]
                    found[last] = found.get(last, Trait.NONE) | _traits(model)
        return found


@lru_cache(maxsize=4)
def library_of(models: Models) -> Library:
    return Library(models)


def _words_that_make_data(file: ModelFile) -> re.Pattern[str]:
    """A script that has none of these need not be parsed."""
    helpers = {name[1:]: model for name, model in file.exact.items() if name[0] == "#"}
    if not helpers:
        return re.compile(r"holdout\(|split\(")
    words = ["holdout", *(word for word, traits in _BY_WORD.items() if traits & MAKES_DATA)]
    for word in words:
        words += [n for n, helper in helpers.items() if word in helper.script and n not in words]
    return re.compile("|".join(words))


def _joined(models: list[Model]) -> Trait:
    traits = Trait.NONE
    for model in models:
        traits |= _traits(model)
    return traits


@lru_cache(maxsize=2048)
def _nodes(model: Model) -> list[ast.AST]:
    """All of a script, and of the helpers that it calls."""
    scripts, nodes = [model], []
    for script in scripts:
        for node in ast.walk(ast.parse(script.script)):
            nodes.append(node)
            helper = script.helper(node.id) if isinstance(node, ast.Name) else None
            if helper is not None and helper not in scripts:
                scripts.append(helper)
    return nodes


def _word(node: ast.AST | None) -> str:
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""


@lru_cache(maxsize=2048)
def _only_computes(model: Model) -> bool:
    words = {_word(node) for node in _nodes(model) if isinstance(node, ast.Call)}
    stores = _traits(model) & (Trait.RESIZES | Trait.SETS_ATTRIBUTES)
    return not stores and all(word in _COMPUTING or model.helper(word) for word in words)


def _makes_an_object(model: Model) -> bool:
    return any(_word(node) == "new" for node in _nodes(model))


@lru_cache(maxsize=2048)
def _traits(model: Model) -> Trait:
    _, definition, *nodes = _nodes(model)
    assert isinstance(definition, ast.FunctionDef)
    first = next((each.arg for each in (*definition.args.posonlyargs, *definition.args.args)), "")
    traits = Trait.NONE
    for node in nodes:
        if (word := _word(node)) in _BY_WORD:
            traits |= _BY_WORD[word]
        if isinstance(node, ast.Call) and _word(node) == "holdout":
            role = getattr(node.args[0], "value", None) if node.args else None
            is_other = role in ("train", "validation")
            traits |= Trait.MAKES_OTHER_DATA if is_other else Trait.MAKES_TEST_DATA
        elif isinstance(node, ast.Call) and _word(node) == "new":
            # A file keeps its name, which is no reason to follow all code that opens one.
            if any(each.arg != "name" for each in node.keywords):
                traits |= Trait.RETURNS_STRUCTURE
        elif isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Load):
            traits |= Trait.RESIZES
        elif isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
            traits |= Trait.SETS_ATTRIBUTES
        elif isinstance(node, ast.Return | ast.Yield) and node.value is not None:
            traits |= _returned(node.value, first)
    return traits


def _returned(value: ast.expr, first: str) -> Trait:
    if isinstance(value, ast.IfExp):
        return _returned(value.body, first) | _returned(value.orelse, first)
    if isinstance(value, ast.Name) and value.id == first:
        return Trait.RETURNS_FIRST
    is_fresh = _word(value) in _FRESH or isinstance(value, ast.Constant | ast.JoinedStr)
    return Trait.NONE if is_fresh else Trait.RETURNS_PARTS
