"""A run of statements, and which variables each of them reads and may change."""

from collections.abc import Iterator
from functools import cached_property
from itertools import takewhile

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.libraries import calls, members, table
from flake8_adaptivity.fixes.script import Script

_SCOPES = (cst.FunctionDef, cst.ClassDef, cst.Lambda)


class Block:
    """The body of a module or of a compound statement. Statements are known by their index."""

    def __init__(self, script: Script, body: cst.Module | cst.IndentedBlock) -> None:
        self.script, self.node = script, body
        self.lines: list[cst.BaseStatement] = list(body.body)
        self._parts: dict[cst.CSTNode, list[cst.CSTNode]] = {}
        self._writes: dict[cst.CSTNode, set[str]] = {}

    @classmethod
    def around(cls, script: Script, node: cst.CSTNode) -> Iterator["Block"]:
        """From the innermost, as far as the function that holds the node."""
        for each in takewhile(lambda up: not isinstance(up, _SCOPES), script.ancestors(node)):
            if isinstance(each, cst.Module | cst.IndentedBlock):
                yield cls(script, each)

    def index(self, node: cst.CSTNode) -> int:
        """Of the statement that holds the node."""
        holders = (node, *self.script.ancestors(node))
        return next(self._indices[each] for each in holders if each in self._indices)

    def cell(self, at: int) -> int | None:
        cells = self.script.source.cell_lines
        return cells[self.script.positions[self.lines[at]].start.line - 1].cell if cells else None

    def parts(self, node: cst.CSTNode) -> list[cst.CSTNode]:
        if node not in self._parts:
            self._parts[node] = list(nodes.walk(node))
        return self._parts[node]

    def mentions(self, start: int, end: int) -> set[str]:
        """The variables in those statements, and in the functions that they call."""
        parts = [each for line in self.lines[start:end] for each in self.parts(line)]
        called = (self._function(each) for each in parts if isinstance(each, cst.Call))
        names = {each.value for each in parts if isinstance(each, cst.Name)}
        return names.union(*map(self._free, filter(None, called)))

    def writes(self, start: int, end: int) -> set[str]:
        """The variables that those statements may bind, or whose objects they may change."""
        return {name for line in self.lines[start:end] for name in self._written(line)}

    def definition(self, name: cst.Name) -> cst.BaseExpression | None:
        """The value that a plain assignment gave the variable, if that is sure to be the last."""
        bindings = self._bindings(name)
        for block in self._enclosing(name):
            for line in reversed(block.lines[: block.index(name)]):
                if any(line in bindings[each] for each in bindings):
                    return _assigned(line, name.value)
        return (
            _assigned(next(iter(bindings.values()))[1], name.value) if len(bindings) == 1 else None
        )

    def resolved(self, node: cst.BaseExpression) -> cst.BaseExpression:
        """The expression, or for a variable the one that defines it."""
        return (self.definition(node) if isinstance(node, cst.Name) else None) or node

    def default(self, name: cst.Name) -> cst.BaseExpression | None:
        """Of a parameter that is never bound again."""
        match list(self._bindings(name)):
            case [cst.Param(default=value)]:
                return value
        return None

    def later_reads(self, name: str, start: int) -> list[cst.Name]:
        """Where the value that the variable has before statement `start` may yet be read."""
        found = [
            each
            for function in self._functions
            if function not in self._outside
            for each in self._reads(function, name)
            if not self._is_local(each, function)
        ]
        for block in Block.around(self.script, self.lines[0]):
            start = start if block.node is self.node else block.index(self.node) + 1
            is_loop = isinstance(self.script.parents.get(block.node), cst.For | cst.While)
            for line in block.lines[start:] + (block.lines[:start] if is_loop else []):
                if isinstance(line, _SCOPES):
                    continue
                bound = [
                    each
                    for target, _ in nodes.assignments(line)
                    for each in nodes.elements(target) or [target]
                    if isinstance(each, cst.Name) and each.value == name
                ]
                found += self._reads(line, name)
                if bound:
                    return found
        return found

    def disturbed(self, call: cst.Call) -> set[str]:
        """The variables whose rows the call may drop or reorder in place."""
        name = nodes.method(call)
        given = {each.value.value for each in call.args if isinstance(each.value, cst.Name)}
        if calls(self.script, call, "shuffle") or name == "shuffle":
            return given
        if function := self._function(call):
            inner = self.parts(function.body)
            is_global = any(isinstance(each, cst.Global | cst.Nonlocal) for each in inner)
            if is_global or any(map(_reorders, inner)):
                return given | self._free(function)
            return set()
        if _reorders(call):
            return {nodes.root(call)}
        scope = self.script.scopes.get(call)
        sources = (
            {each.source.name for each in scope.get_qualified_names_for(call)} if scope else ()
        )
        is_foreign = "IMPORT" in sources and not calls(self.script, call, "harmless")
        return given if is_foreign and isinstance(self.script.parents[call], cst.Expr) else set()

    def _written(self, line: cst.CSTNode) -> set[str]:
        if line not in self._writes:
            found = self._writes[line] = set()
            if isinstance(line, cst.FunctionDef | cst.ClassDef):
                found.add(line.name.value)
            else:
                found.update(name for each in self.parts(line) for name in self.changed_by(each))
        return self._writes[line]

    def changed_by(self, node: cst.CSTNode) -> set[str]:
        match node:
            case cst.AssignTarget() | cst.AugAssign() | cst.AnnAssign() | cst.For() | cst.Del():
                return _roots(node.target)
            case cst.NamedExpr(target=target) | cst.AsName(name=target):
                return _roots(target)
            case cst.ImportAlias(name=name, asname=None):
                return {nodes.root(name)}
            case cst.Call():
                found = self.disturbed(node)
                changing = {"pop", "insert", *members("fit", "resample"), *table("applies")}
                if nodes.is_in_place(node) or nodes.method(node) in changing:
                    found.add(nodes.root(node))
                if (function := self._function(node)) and self._written(function.body) & (
                    (free := self._free(function)) | nodes.variables(function.params)
                ):
                    given = (nodes.root(each.value) for each in node.args)
                    found.update(given, free & self._written(function.body))
                return found - {""}
        return set()

    @cached_property
    def _indices(self) -> dict[cst.CSTNode, int]:
        return {line: index for index, line in enumerate(self.lines)}

    @cached_property
    def _outside(self) -> set[cst.CSTNode]:
        return set(self.script.ancestors(self.node))

    @cached_property
    def _functions(self) -> list[cst.CSTNode]:
        return [each for each in self.script.parents if isinstance(each, _SCOPES)]

    def _function(self, call: cst.Call) -> cst.FunctionDef | None:
        bound = self._bindings(call.func) if isinstance(call.func, cst.Name) else ()
        return next((each for each in bound if isinstance(each, cst.FunctionDef)), None)

    def _free(self, function: cst.FunctionDef) -> set[str]:
        names = (each for each in self.parts(function.body) if isinstance(each, cst.Name))
        return {each.value for each in names if not self._is_local(each, function)}

    def _is_local(self, name: cst.Name, function: cst.CSTNode) -> bool:
        bindings = self._bindings(name).values()
        is_inside = all(function in holders[1:] for holders in bindings)
        return name not in self.script.scopes or (bool(bindings) and is_inside)

    def _reads(self, node: cst.CSTNode, name: str) -> list[cst.Name]:
        names = (each for each in self.parts(node) if isinstance(each, cst.Name))
        return [
            each
            for each in names
            if each.value == name
            and (
                each not in self._bindings(each)
                or isinstance(self.script.parents[each], cst.AugAssign | cst.Del)
            )
        ]

    def _enclosing(self, node: cst.CSTNode) -> Iterator["Block"]:
        return (
            self if each.node is self.node else each for each in Block.around(self.script, node)
        )

    def _bindings(self, name: cst.Name) -> dict[cst.CSTNode, list[cst.CSTNode]]:
        """Each node that binds the variable, with itself and the statements around it."""
        scope = self.script.scopes.get(name)
        found = (getattr(each, "node", None) for each in (scope[name.value] if scope else ()))
        return {
            node: [node, *(up for up in self.script.ancestors(node) if _is_holder(up))]
            for node in found
            if node
        }


def _is_holder(node: cst.CSTNode) -> bool:
    return isinstance(node, cst.BaseStatement | cst.Lambda | cst.Module)


def _assigned(line: cst.CSTNode, name: str) -> cst.BaseExpression | None:
    pairs = nodes.assignments(line)
    return next((value for target, value in pairs if nodes.code(target) == name), None)


def _roots(target: cst.CSTNode) -> set[str]:
    if isinstance(target, cst.Tuple | cst.List):
        return {name for each in target.elements for name in _roots(each.value)}
    return {nodes.root(target)}


def drops_columns(call: cst.Call) -> bool:
    if nodes.method(call) != "drop" or nodes.argument(call, "index"):
        return False
    axis = nodes.literal(nodes.argument(call, "axis", 1))
    return axis in (1, "columns") or (
        not nodes.positional(call) and bool(nodes.argument(call, "columns"))
    )


def _reorders(node: cst.CSTNode) -> bool:
    if not isinstance(node, cst.Call) or drops_columns(node):
        return False
    if nodes.is_in_place(node):
        return nodes.method(node) not in members("row_by_row", "aligned")
    return nodes.method(node) in members("reorder")
