"""Spell an argument of a split so that it has the same effect at an earlier statement."""

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.block import Block, drops_columns
from flake8_adaptivity.fixes.leaks.editing import require
from flake8_adaptivity.fixes.leaks.libraries import calls, members
from flake8_adaptivity.fixes.leaks.splits import Leak
from flake8_adaptivity.fixes.leaks.steps import constructor
from flake8_adaptivity.fixes.script import Unsafe

_PURE_FUNCTIONS = {"int", "len", "round", "min", "max", "ceil", "floor"}


def earlier(leak: Leak, node: cst.BaseExpression, at: int, length: str) -> cst.BaseExpression:
    """`length` spells the number of rows at statement `at`.

    Labels may come back in another encoding, but with their classes in the same order, which is all
    that a stratified split reads of them.
    """
    block = leak.block
    node = _with_length(leak, node)
    for index in reversed(range(at, leak.split.at)):
        if written := block.writes(index, index + 1) & nodes.variables(node):
            node = _before(leak, node, index, written)
    spelled = nodes.changed(node, nodes.occurrences(node, {_LENGTH: cst.parse_expression(length)}))
    for call in nodes.calls_in(spelled):
        name = nodes.method(call) or nodes.root(call)
        pure = members("row_by_row", "to_array", "aligned") - {"pop"}
        require(name in _PURE_FUNCTIONS | pure or drops_columns(call))
    return spelled


# Stands for the number of rows meanwhile, which no statement changes.
_LENGTH = "__length__"


def _with_length(leak: Leak, node: cst.BaseExpression) -> cst.BaseExpression:
    same = {leak.rows[each].rows for each in leak.split.arrays}
    found: nodes.Changes = {}
    for each in nodes.walk(node):
        match each:
            case (
                cst.Call(func=cst.Name("len"), args=[cst.Arg(value=whole)])
                | cst.Subscript(
                    value=cst.Attribute(value=whole, attr=cst.Name("shape")),
                    slice=[cst.SubscriptElement(slice=cst.Index(value=cst.Integer("0")))],
                )
            ) if leak.rows[whole].rows in same:
                found[each] = cst.Name(_LENGTH)
    return nodes.changed(node, found)


def _before(
    leak: Leak, node: cst.BaseExpression, index: int, written: set[str]
) -> cst.BaseExpression:
    block, line = leak.block, leak.block.lines[index]
    meanings: dict[str, cst.BaseExpression] = {}
    for target, value in nodes.assignments(line):
        if isinstance(target, cst.Name) and target.value in written:
            value = _in_class_order(block, value)
            if columns := _columns_read(node, target.value):
                value = _with_columns_kept(block, value, columns)
            meanings[target.value] = nodes.atom(_with_length(leak, value))
        elif _is_read_column(leak, node, target, value):
            meanings[nodes.spelling(target)] = nodes.atom(_in_class_order(block, value))
            written = written - {nodes.root(target)}
    for name in written - set(meanings):
        columns = _columns_read(node, name)
        require(columns and _spares(block, line, name, columns))
    return nodes.changed(node, nodes.occurrences(node, meanings))


def _is_read_column(
    leak: Leak, node: cst.BaseExpression, target: cst.BaseExpression, value: cst.BaseExpression
) -> bool:
    """Whether all that the node reads of a frame is the column that is set, from the same rows."""
    name = nodes.root(target)
    reads = nodes.occurrences(node, {nodes.spelling(target): None})
    is_column = isinstance(nodes.literal(_column(target, name)), str)
    is_alone = name in nodes.variables(node) - nodes.variables_besides(node, reads)
    return is_column and is_alone and leak.rows[value].rows == leak.rows[target].rows


def _in_class_order(block: Block, value: cst.BaseExpression) -> cst.BaseExpression:
    """The labels that an encoder or `pop` is given."""
    if isinstance(value, cst.Call) and len(value.args) == 1 == len(nodes.positional(value)):
        given = value.args[0].value
        if nodes.method(value) == "pop":
            return cst.Subscript(nodes.owner(value), [cst.SubscriptElement(cst.Index(given))])
        if nodes.method(value) in ("transform", "fit_transform") and calls(
            block.script, constructor(block, nodes.owner(value)), "monotone"
        ):
            return given
    return value


def _with_columns_kept(
    block: Block, value: cst.BaseExpression, columns: set[str]
) -> cst.BaseExpression:
    """The frame that a copy with fewer columns, or with dummies, has these columns from."""
    while isinstance(value, cst.Call):
        if drops_columns(value) or nodes.method(value) == "copy":
            value = nodes.owner(value)
        elif calls(block.script, value, "dummies") and not _may_be_dummies(block, value, columns):
            value = value.args[0].value
        else:
            break
    return value


def _may_be_dummies(block: Block, call: cst.Call, columns: set[str]) -> bool:
    """A dummy is named after its column, an underscore and a value."""
    if len(nodes.positional(call)) != 1 or any(
        nodes.argument(call, each) for each in ("prefix", "prefix_sep")
    ):
        return True
    given = nodes.argument(call, "columns")
    names = nodes.literal(given and block.resolved(given))
    if isinstance(names, list):
        return any(each.startswith(f"{name}_") for each in columns for name in names)
    return any("_" in each for each in columns)


def _column(node: cst.CSTNode, name: str) -> cst.BaseExpression | None:
    """The key, if the node is `name[key]`."""
    match node:
        case cst.Subscript(
            value=cst.Name(value=owner), slice=[cst.SubscriptElement(slice=cst.Index(value=key))]
        ) if owner == name:
            return key
        case cst.Attribute(value=cst.Name(value=owner), attr=cst.Name(value=column)) if (
            owner == name and column not in {"values", "index", *members("labels", "of_frames")}
        ):
            return cst.SimpleString(repr(column))
    return None


def _columns_read(node: cst.BaseExpression, name: str) -> set[str]:
    """Empty unless the variable is read only for columns whose names are written out."""
    parts = list(nodes.walk(node))
    methods = {each.func for each in parts if isinstance(each, cst.Call)}
    keys = [nodes.literal(_column(each, name)) for each in parts if each not in methods]
    columns = [each for each in keys if isinstance(each, str)]
    uses = [each for each in parts if isinstance(each, cst.Name) and each.value == name]
    return set(columns) if len(columns) == len(uses) else set()


def _spares(block: Block, line: cst.CSTNode, name: str, columns: set[str]) -> bool:
    """Whether the statement leaves the classes of those columns, and their order, as they are."""
    target: cst.BaseExpression
    for each in block.parts(line):
        match each:
            case cst.Assign(targets=[cst.AssignTarget(target=target)], value=value):
                if nodes.root(target) != name and name not in map(
                    nodes.root, nodes.elements(target)
                ):
                    continue
                given = _in_class_order(block, value)
                if nodes.spelling(given) == nodes.spelling(target):
                    continue
            case (
                cst.AugAssign(target=target) | cst.AnnAssign(target=target) | cst.For(target=target)
            ):
                if name not in nodes.variables(target):
                    continue
            case cst.Assign() | cst.NamedExpr() | cst.AsName() if name in nodes.variables(each):
                return False
            case cst.Call() if name in block.changed_by(each):
                if drops_columns(each) or nodes.method(each) == "pop":
                    continue
                target = nodes.owner(each) if nodes.is_in_place(each) else each
            case _:
                continue
        if columns & _names(block, _key(target, name)):
            return False
    return True


def _key(target: cst.BaseExpression, name: str) -> cst.BaseExpression | None:
    match target:
        case cst.Subscript(
            value=cst.Attribute(attr=cst.Name("loc")),
            slice=[_, cst.SubscriptElement(slice=cst.Index(value=key))],
        ):
            return key
    return _column(target, name)


def _names(block: Block, key: cst.BaseExpression | None) -> set[str]:
    """The columns that a key may stand for."""
    if isinstance(key, cst.Name):
        loops = (each for each in block.script.ancestors(key) if isinstance(each, cst.For))
        loop = next((each for each in loops if nodes.code(each.target) == key.value), None)
        key = loop.iter if loop else key
        require(not isinstance(key, cst.Name) or _is_never_changed(block, key.value))
    found = nodes.literal(block.resolved(key)) if key else ...
    if isinstance(found, str | list | tuple):
        return {found} if isinstance(found, str) else set(map(str, found))
    raise Unsafe


def _is_never_changed(block: Block, name: str) -> bool:
    return sum(name in block.writes(at, at + 1) for at in range(len(block.lines))) <= 1
