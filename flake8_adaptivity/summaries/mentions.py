"""The names, texts and imports that a piece of code mentions."""

import ast
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from flake8_adaptivity.resolve.units import Definition

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda, *_COMPREHENSIONS)
_LONGEST_TEXT = 300
# A text with this many spaces is prose, and not the name of a file, a split or a class.
_SPACES_OF_PROSE = 3


class Import(NamedTuple):
    """A module or, with a `member`, a name in it. `level` counts the leading dots."""

    level: int
    module: str
    member: str = ""


@dataclass(eq=False)
class Mentions:
    """`reads` are dotted names that start outside the code, and `binds` its own variables.

    `names` are all the variables, parameters and attributes that get or give a value, and
    `keywords` the keyword arguments, each with its value if that is a constant. `keys` are the
    texts that are keys of dict displays. `searched` are the dotted names in which an attribute is
    looked up by a computed name, and the empty name for any other expression.
    """

    reads: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)
    stored_attributes: set[str] = field(default_factory=set)
    methods: set[str] = field(default_factory=set)
    keywords: set[tuple[str, object]] = field(default_factory=set)
    keys: set[str] = field(default_factory=set)
    searched: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)
    imports: dict[str, set[Import]] = field(default_factory=dict)


def dotted_name(node: ast.AST) -> str:
    """`a.b.c` as text, or nothing for any other expression."""
    if type(node) is ast.Name:
        return node.id
    base = dotted_name(node.value) if type(node) is ast.Attribute else ""
    return base and f"{base}.{getattr(node, 'attr', '')}"


def mentions_of_function(definition: Definition) -> Mentions:
    header: list[ast.AST] = [*definition.decorator_list, *definition.args.defaults]
    header += filter(None, definition.args.kw_defaults)
    parameters = [each for each in ast.iter_child_nodes(definition.args) if type(each) is ast.arg]
    header += parameters
    found = mentions_of(definition.body)
    found.binds.update(each.arg for each in parameters)
    own = found.binds - found.imports.keys()
    found.reads = {name for name in found.reads if name.partition(".")[0] not in own}
    _Collector(found).collect(header, nested=True)
    return found


def mentions_of(nodes: Iterable[ast.AST]) -> Mentions:
    """Of statements outside a function, whose own variables are among their `reads`."""
    collector = _Collector(Mentions())
    collector.collect(nodes, nested=False)
    collector.found.binds -= collector.shared
    collector.found.reads |= collector.shared
    return collector.found


class _Collector:
    def __init__(self, found: Mentions) -> None:
        self.found = found
        # Declared `global` or `nonlocal`.
        self.shared: set[str] = set()

    def collect(self, nodes: Iterable[ast.AST], nested: bool, shown: bool = False) -> None:
        """Texts that are only `shown`, as by `print`, name nothing."""
        found, pending = self.found, list(nodes)
        while pending:
            node = pending.pop()
            if type(node) is ast.Name:
                if type(node.ctx) is ast.Load:
                    found.reads.add(node.id)
                else:
                    found.names.add(node.id)
                    if not nested:
                        found.binds.add(node.id)
            elif type(node) is ast.Constant:
                if type(node.value) is str and not shown and _may_be_a_name(node.value):
                    found.texts.add(node.value)
            elif type(node) is ast.Attribute:
                found.names.add(node.attr)
                if type(node.ctx) is not ast.Load:
                    found.stored_attributes.add(node.attr)
                pending += self._attribute(node)
            elif type(node) is ast.Call:
                pending += self._call(node, nested)
            elif type(node) is ast.BinOp:
                pending += node.left, node.right
            elif type(node) is ast.Assign:
                pending += *node.targets, node.value
            elif type(node) is ast.Subscript:
                pending += node.value, node.slice
            elif isinstance(node, (ast.Raise, ast.Assert)):
                self.collect(ast.iter_child_nodes(node), nested, shown=True)
            elif isinstance(node, _SCOPES):
                if not nested and hasattr(node, "name"):
                    found.binds.add(node.name)
                self.collect(ast.iter_child_nodes(node), True, shown)
            elif isinstance(node, (ast.Import, ast.ImportFrom)):
                self._import(node)
            elif isinstance(node, (ast.Global, ast.Nonlocal)):
                self.shared.update(node.names)
            elif type(node) is not ast.Expr or type(node.value) is not ast.Constant:
                if type(node) is ast.arg:
                    found.names.add(node.arg)
                elif type(node) is ast.Dict:
                    keys = [each.value for each in node.keys if type(each) is ast.Constant]
                    found.keys.update(key for key in keys if isinstance(key, str))
                if annotation := getattr(node, "annotation", None):
                    found.reads.update(_quoted_names(annotation))
                pending += ast.iter_child_nodes(node)

    def _attribute(self, node: ast.Attribute) -> list[ast.AST]:
        """Note a chain of attributes, and return what it starts from, unless that is a name."""
        path, base = [node.attr], node.value
        while type(base) is ast.Attribute:
            path.append(base.attr)
            base = base.value
        self.found.attributes.update(path)
        self.found.names.update(path[1:])
        if "__dict__" in path:
            self.found.searched.add(dotted_name(node).partition(".__dict__")[0])
        if type(base) is not ast.Name:
            return [base]
        self.found.reads.add(".".join([base.id, *reversed(path)]))
        return []

    def _call(self, node: ast.Call, nested: bool) -> list[ast.AST]:
        inner: list[ast.AST] = [*node.args]
        for keyword in node.keywords:
            stated = keyword.value.value if type(keyword.value) is ast.Constant else ...
            self.found.keywords.add((keyword.arg or "", stated))
            inner.append(keyword.value)
        if type(node.func) is ast.Attribute:
            self.found.methods.add(node.func.attr)
            return inner + self._attribute(node.func)
        if type(node.func) is ast.Name and node.func.id in ("getattr", "vars") and node.args:
            stated = getattr(node.args[1], "value", None) if node.args[1:] else None
            if isinstance(stated, str):
                self.found.attributes.add(stated)
                self.found.reads.update(f"{d}.{stated}" for d in [dotted_name(node.args[0])] if d)
            else:
                self.found.searched.add(dotted_name(node.args[0]))
        if type(node.func) is ast.Name and node.func.id == "print":
            self.collect(inner, nested, shown=True)
            return [node.func]
        return [*inner, node.func]

    def _import(self, node: ast.Import | ast.ImportFrom) -> None:
        for alias in node.names:
            if isinstance(node, ast.ImportFrom):
                name = alias.asname or alias.name
                target = Import(node.level, node.module or "", alias.name)
            else:
                name = alias.asname or alias.name.partition(".")[0]
                target = Import(0, alias.name if alias.asname else name)
            self.found.imports.setdefault(name, set()).add(target)


def _may_be_a_name(text: str) -> bool:
    return len(text) < _LONGEST_TEXT and text.count(" ") < _SPACES_OF_PROSE


def _quoted_names(annotation: ast.AST) -> list[str]:
    texts = [each.value for each in ast.walk(annotation) if type(each) is ast.Constant]
    return [name for text in texts if isinstance(text, str) for name in re.findall(r"[\w.]+", text)]
