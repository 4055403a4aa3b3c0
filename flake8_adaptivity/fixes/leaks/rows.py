"""Which expressions of a block hold the same rows in the same order."""

from collections import defaultdict
from typing import Literal, NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.block import Block, drops_columns
from flake8_adaptivity.fixes.leaks.libraries import calls, members
from flake8_adaptivity.fixes.leaks.steps import Step, constructor, step_of

# A series is a "frame" too. "plain" is what has no rows: a number, a statistic, names of columns.
Kind = Literal["frame", "array", "accessor", "groups", "plain", "unknown"]


class Value(NamedTuple):
    """`rows` is equal only for the same rows. `steps` are those that the value was computed by."""

    rows: object
    kind: Kind = "unknown"
    steps: frozenset[Step] = frozenset()


def _new(kind: Kind = "unknown") -> Value:
    return Value(object(), kind)


class Rows:
    """Runs the statements before `end` abstractly. What it does not know gives other rows."""

    def __init__(self, block: Block, end: int) -> None:
        self._block, self._script = block, block.script
        self._values: dict[cst.CSTNode, Value] = {}
        self._variables: dict[str, Value] = {}
        self._aliases: dict[str, set[str]] = defaultdict(set)
        attributes = [each for each in self._script.parents if isinstance(each, cst.Attribute)]
        telling = members("of_frames")
        self._frames = {
            each.value.value
            for each in attributes
            if isinstance(each.value, cst.Name) and each.attr.value in telling
        }
        self._frames.update(filter(None, map(_with_listed_columns, self._script.parents)))
        self._gives_arrays = not any(each.attr.value == "set_output" for each in attributes) and (
            "transform_output" not in self._script.source.text
        )
        self.before: list[dict[str, Value]] = []
        for line in block.lines[:end]:
            self.before.append(dict(self._variables))
            self._run(line)

    def __getitem__(self, node: cst.CSTNode) -> Value:
        return self._values.get(node) or _new()

    def _run(self, node: cst.CSTNode) -> None:
        match node:
            case cst.FunctionDef() | cst.ClassDef() | cst.Import() | cst.ImportFrom():
                pass
            case cst.Assign(targets=targets, value=value):
                self._eval(value)
                for each in targets:
                    self._assign(each.target, value, self[value])
            case cst.AnnAssign(target=target, value=cst.BaseExpression() as value):
                self._assign(target, value, self._eval(value))
            case cst.AugAssign(target=target, value=value):
                old, new = self._eval(target), self._eval(value)
                kept = old if old.kind in ("frame", "array", "plain") else _new()
                self._assign(target, value, kept._replace(steps=old.steps | new.steps))
            case cst.Del(target=target):
                if self._variable(nodes.root(target)).kind != "frame":
                    self._disturb(nodes.root(target))
            case cst.For(target=target, iter=items):
                self._eval(items)
                for _ in range(2):  # The second turn sees what the first has changed.
                    self._variables.update(
                        (name, _new("plain")) for name in nodes.variables(target)
                    )
                    self._run(node.body)
                if node.orelse:
                    self._run(node.orelse)
            case cst.While():
                for child in [*node.children] * 2:
                    self._run(child)
            case cst.IndentedBlock() | cst.SimpleStatementSuite():
                earlier = dict(self._variables)
                for line in node.body:
                    self._run(line)
                if not isinstance(self._script.parents[node], cst.With):
                    self._join(earlier)
            case cst.BaseExpression():
                self._eval(node)
            case _:
                for child in node.children:
                    self._run(child)

    def _join(self, earlier: dict[str, Value]) -> None:
        """After statements that may not have run."""
        for name, old in earlier.items():
            new = self._variables[name]
            rows = new.rows if new.rows == old.rows else object()
            kind = new.kind if new.kind == old.kind else "unknown"
            self._variables[name] = Value(rows, kind, old.steps | new.steps)

    def _assign(self, target: cst.BaseExpression, source: cst.CSTNode, value: Value) -> None:
        if isinstance(target, cst.Name):
            self._variables[target.value] = value
            if isinstance(source, cst.Name):
                self._aliases[source.value].add(target.value)
                self._aliases[target.value].add(source.value)
        elif isinstance(target, cst.Tuple | cst.List):
            parts = nodes.elements(source)
            step = step_of(self._block, source) if isinstance(source, cst.Call) else None
            for at, each in enumerate(target.elements):
                if len(parts) == len(target.elements):
                    self._assign(each.value, parts[at], self[parts[at]])
                elif step and step.kind == "resample" and at < len(step.data):
                    self._assign(each.value, source, value._replace(kind=self[step.data[at]].kind))
                else:
                    self._assign(each.value, source, _new()._replace(steps=value.steps))
        else:
            self._eval(target)
            name = nodes.root(target)
            if (
                self._variable(name).kind == "unknown" and not _takes_all_rows(target)
            ) or "len(" in nodes.code(target):
                self._disturb(name)
            self._learn(name, value.steps)

    def _variable(self, name: str) -> Value:
        value = self._variables.setdefault(name, _new())
        is_frame = value.kind == "unknown" and name in self._frames
        return value._replace(kind="frame") if is_frame else value

    def _learn(self, name: str, steps: frozenset[Step]) -> None:
        old = self._variable(name)
        self._variables[name] = old._replace(steps=old.steps | steps)

    def _disturb(self, name: str) -> None:
        rows = self._variable(name).rows
        for each in {name, *self._aliases[name]}:
            if self._variable(each).rows == rows:
                self._variables[each] = self._variable(each)._replace(rows=object())

    def _eval(self, node: cst.BaseExpression) -> Value:
        inner = [self._eval(each) for each in _operands(node)]
        value = self._value(node, inner)
        steps = value.steps.union(*(each.steps for each in inner))
        if isinstance(node, cst.Call):
            step = step_of(self._block, node)
            if step and self[step.data[0]].kind != "plain":
                steps |= {step}
            if nodes.is_in_place(node) or (step and step.kind in ("fit", "transform")):
                self._learn(nodes.root(node), steps)
            for name in self._block.disturbed(node):
                self._disturb(name)
        self._values[node] = value._replace(steps=steps)
        return self._values[node]

    def _value(self, node: cst.BaseExpression, inner: list[Value]) -> Value:
        match node:
            case cst.Name(value=name):
                return self._variable(name)
            case cst.BaseNumber() | cst.BaseString():
                return _new("plain")
            case cst.List() | cst.Tuple():
                return _new("plain" if all(each.kind == "plain" for each in inner) else "unknown")
            case cst.ListComp(elt=cst.Name() | cst.BaseString()):
                return _new("plain" if inner[0].kind == "plain" else "unknown")
            case cst.Attribute():
                return _attribute(inner[0], node.attr.value)
            case cst.Subscript():
                return self._item(node)
            case cst.Call():
                return self._call(node)
            case cst.BinaryOperation() | cst.UnaryOperation() | cst.Comparison():
                data = [each for each in inner if each.kind in ("frame", "array")]
                data = data or [each for each in inner if each.kind != "plain"]
                return _beside(data) if data else _new("plain")
        return _new()

    def _item(self, node: cst.Subscript) -> Value:
        owner, key = self[node.value], node.slice[0].slice
        if isinstance(node.value, cst.Attribute) and node.value.attr.value in ("loc", "iloc"):
            is_all = _takes_all_rows(node)
            return self[node.value.value]._replace(kind="frame") if is_all else _new("frame")
        if owner.kind in ("plain", "groups") or _takes_all_rows(node):
            return owner
        if owner.kind == "accessor":
            return owner._replace(kind="frame")
        if isinstance(key, cst.Index):
            if owner.kind == "frame" and self[key.value].kind == "plain":
                return owner
            if isinstance(key.value, cst.SimpleString):
                return Value((owner.rows, key.value.evaluated_value))
        return _new(owner.kind)

    def _call(self, call: cst.Call) -> Value:
        script, given = self._script, nodes.positional(call)
        first = nodes.argument(call, "data", 0) or nodes.argument(call, "X")
        value = self[first] if first else _new()
        step = step_of(self._block, call)
        if step and step.kind in ("statistic", "resample", "fit"):
            return _new("unknown" if step.kind == "resample" else "plain")
        if calls(script, call, "row_by_row"):
            return value
        if calls(script, call, "to_array") or (step and step.kind == "function"):
            return value if value.kind == "plain" else value._replace(kind="array")
        if calls(script, call, "to_frame", "relabel"):
            # Given an index, a frame is reordered by it.
            is_kept = value.kind != "frame" or not nodes.argument(call, "index")
            return Value(value.rows if is_kept else object(), "frame")
        is_across = nodes.literal(nodes.argument(call, "axis", 1)) in (1, "columns")
        if calls(script, call, "beside", "sparse_beside") or (
            is_across and calls(script, call, "along_axis")
        ):
            parts = [self[each] for each in nodes.elements(given[0])] if given else []
            kind: Kind = "frame" if calls(script, call, "new_frame") else "array"
            # Some sparse matrices cannot be indexed.
            return _beside(parts)._replace(
                kind="unknown" if calls(script, call, "sparse_beside") else kind
            )
        if calls(script, call, "new_frame", "new_array"):
            return _new("frame" if calls(script, call, "new_frame") else "array")
        if script.qualified_names(call) & {"builtins.list", "builtins.sorted"}:
            return _new("plain" if value.kind == "plain" else "unknown")
        return self._method(call, value) if nodes.method(call) else _new()

    def _method(self, call: cst.Call, first: Value) -> Value:
        name, owner = nodes.method(call), self[nodes.owner(call)]
        if name in ("transform", "fit_transform", "fit_predict") and owner.kind != "groups":
            made = constructor(self._block, nodes.owner(call))
            if calls(self._script, made, "gives_arrays"):
                is_array = self._gives_arrays and not calls(self._script, made, "passes_on")
                return first._replace(kind="array" if is_array else "unknown")
            is_known = calls(self._script, made, "transformer")
            return first._replace(kind="unknown") if is_known else _new()
        if owner.kind == "plain":
            return owner
        if owner.kind == "groups":
            return owner._replace(kind="frame") if name == "transform" else _new("plain")
        if owner.kind == "accessor" or drops_columns(call):
            return owner._replace(kind="frame")
        if name == "reshape" and not _keeps_first_axis(call):
            return _new("array")
        if name in members("to_array"):
            return owner._replace(kind="array")
        if name in members("row_by_row") or (owner.kind == "frame" and name in members("aligned")):
            return owner
        if owner.kind == "frame":
            if name == "groupby":
                return owner._replace(kind="groups")
            if name in ("tolist", "to_list"):
                return owner._replace(kind="unknown")
            if name in members("other_rows"):
                return _new("frame")
        return _new()


def _with_listed_columns(node: cst.CSTNode) -> str:
    """The `table` of `table[["age"]]`."""
    match node:
        case cst.Subscript(
            value=cst.Name(value=name),
            slice=[cst.SubscriptElement(slice=cst.Index(value=cst.List(elements=[first, *_])))],
        ) if isinstance(first.value, cst.SimpleString):
            return name
    return ""


def _operands(node: cst.CSTNode) -> list[cst.BaseExpression]:
    """The expressions just inside one that are evaluated with it."""
    if isinstance(node, cst.Attribute | cst.Arg):
        return [node.value]
    if isinstance(node, cst.BaseComp):
        return [node.for_in.iter]
    if isinstance(node, cst.Lambda | cst.Name | cst.SimpleString):
        return []
    return [
        each
        for child in node.children
        for each in ([child] if isinstance(child, cst.BaseExpression) else _operands(child))
    ]


def _attribute(owner: Value, name: str) -> Value:
    if owner.kind == "plain" or name in members("labels"):
        return _new("plain")
    if name == "values":
        return owner._replace(kind="array") if owner.kind == "frame" else _new()
    if owner.kind in ("frame", "accessor", "groups") and name != "T":
        if name in members("accessor"):
            return owner._replace(kind="accessor")
        if name == "index":
            return owner._replace(kind="unknown")
        return owner._replace(kind="frame") if owner.kind == "accessor" else owner
    return Value((owner.rows, name))


def _beside(parts: list[Value]) -> Value:
    if not parts or any(each.rows != parts[0].rows for each in parts):
        return _new()
    return next((each for each in parts if each.kind == "frame"), parts[0])


def _takes_all_rows(node: cst.CSTNode) -> bool:
    return isinstance(node, cst.Subscript) and nodes.code(node.slice[0].slice).strip() == ":"


def _keeps_first_axis(call: cst.Call) -> bool:
    """Whether a reshape is to one column, or states the number of rows first."""
    given = nodes.positional(call)
    sizes = [nodes.spelling(each) for each in (nodes.elements(given[0]) if given else []) or given]
    owner = nodes.spelling(nodes.owner(call))
    return sizes == ["-1", "1"] or sizes[:1] in ([f"len({owner})"], [f"{owner}.shape[0]"])
