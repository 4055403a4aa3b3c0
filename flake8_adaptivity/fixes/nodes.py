"""Small questions about libcst's nodes, and changes to them."""

import ast
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar, cast

import libcst as cst

Node = TypeVar("Node", bound=cst.CSTNode)
# What stands for a node. A function is given the node with the changes inside it made.
Changes = dict[cst.CSTNode, Any]

_LAYOUT = (cst.BaseParenthesizableWhitespace, cst.TrailingWhitespace, cst.EmptyLine, cst.Comma)


def walk(node: cst.CSTNode) -> Iterator[cst.CSTNode]:
    """The node and all in it, in order, less the names of attributes and keywords."""
    yield node
    match node:
        case cst.Attribute(value=value) | cst.Arg(value=value):
            yield from walk(value)
        case cst.Name() | cst.SimpleString() | cst.BaseNumber():
            pass
        case _:
            for child in node.children:
                if not isinstance(child, _LAYOUT):
                    yield from walk(child)


def calls_in(node: cst.CSTNode) -> list[cst.Call]:
    return [each for each in walk(node) if isinstance(each, cst.Call)]


def variables(*nodes: cst.CSTNode) -> set[str]:
    return {each.value for node in nodes for each in walk(node) if isinstance(each, cst.Name)}


def variables_besides(node: cst.CSTNode, parts: Iterable[cst.CSTNode]) -> set[str]:
    return variables(changed(node, dict.fromkeys(parts, cst.Ellipsis())))


def code(node: cst.CSTNode) -> str:
    return cst.Module([]).code_for_node(node)


def spelling(node: cst.BaseExpression) -> str:
    """Equal for expressions that differ only in layout and quotes."""
    return ast.unparse(ast.parse(f"({code(node)})", mode="eval"))


def literal(node: cst.BaseExpression | None) -> object:
    """The value that is written there, or else `...`."""
    try:
        return ... if node is None else ast.literal_eval(f"({code(node)})")
    except (ValueError, SyntaxError, TypeError):
        return ...


def callee(node: cst.CSTNode | None) -> str:
    """The last part of the name that a call calls, and nothing for another node."""
    function = node.func if isinstance(node, cst.Call) else None
    name = function.attr if isinstance(function, cst.Attribute) else function
    return name.value if isinstance(name, cst.Name) else ""


def receiver(node: cst.CSTNode | None) -> cst.BaseExpression | None:
    function = node.func if isinstance(node, cst.Call) else None
    return function.value if isinstance(function, cst.Attribute) else None


def base_name(node: cst.CSTNode | None) -> cst.Name | None:
    """The `a` of `a.b[c].d()`."""
    while isinstance(node, cst.Attribute | cst.Subscript | cst.Call):
        node = node.func if isinstance(node, cst.Call) else node.value
    return node if isinstance(node, cst.Name) else None


def is_name(node: cst.CSTNode | None, *names: str) -> bool:
    return isinstance(node, cst.Name) and node.value in names


def index_of(node: cst.CSTNode | None) -> cst.BaseSlice | None:
    """What stands in the brackets of a subscript with one index."""
    is_plain = isinstance(node, cst.Subscript) and len(node.slice) == 1
    return node.slice[0].slice if is_plain and isinstance(node, cst.Subscript) else None


def root(node: cst.CSTNode) -> str:
    """The variable that a chain of attributes, items and calls starts from, or the empty string."""
    name = base_name(node)
    return name.value if name else ""


def method(node: cst.CSTNode | None) -> str:
    return callee(node) if receiver(node) else ""


def owner(call: cst.Call) -> cst.BaseExpression:
    """The `receiver` of a call that is known to be a method's."""
    return cst.ensure_type(call.func, cst.Attribute).value


def positional(call: cst.Call) -> list[cst.BaseExpression]:
    return [each.value for each in call.args if not each.keyword and not each.star]


def argument(call: cst.Call, name: str, position: int | None = None) -> cst.BaseExpression | None:
    named = (each.value for each in call.args if each.keyword and each.keyword.value == name)
    given = [] if position is None else positional(call)[position:]
    return next(named, given[0] if given else None)


def is_in_place(call: cst.Call) -> bool:
    given = argument(call, "inplace")
    return bool(method(call)) and given is not None and literal(given) is not False


def only_statement(line: cst.CSTNode) -> cst.BaseSmallStatement | None:
    is_single = isinstance(line, cst.SimpleStatementLine) and len(line.body) == 1
    return cast(cst.SimpleStatementLine, line).body[0] if is_single else None


def elements(node: cst.CSTNode) -> list[cst.BaseExpression]:
    """The items of a tuple or a list that has no star."""
    items = node.elements if isinstance(node, cst.Tuple | cst.List) else ()
    is_plain = all(isinstance(each, cst.Element) for each in items)
    return [each.value for each in items] if is_plain else []


def assignments(line: cst.CSTNode) -> list[tuple[cst.BaseExpression, cst.BaseExpression]]:
    """Each target of a plain assignment with its value. `a, b = c, d` gives two."""
    match only_statement(line):
        case cst.Assign(targets=[cst.AssignTarget(target=target)], value=value):
            if elements(target) and len(elements(target)) == len(elements(value)):
                return list(zip(elements(target), elements(value), strict=True))
            return [(target, value)]
        case cst.AnnAssign(target=target, value=cst.BaseExpression() as value):
            return [(target, value)]
    return []


def atom(node: cst.BaseExpression) -> cst.BaseExpression:
    """The expression, in brackets if an attribute or an item of it would need them."""
    closed = cst.Name | cst.Attribute | cst.Subscript | cst.Call | cst.List | cst.BaseNumber
    if node.lpar or isinstance(node, closed | cst.BaseString):
        return node
    return node.with_changes(lpar=[cst.LeftParen()], rpar=[cst.RightParen()])


def with_keyword(call: cst.Call, name: str, value: str) -> cst.Call:
    new = cst.ensure_type(cst.parse_expression(f"f({name}={value})"), cst.Call).args[0]
    if old := argument(call, name):
        return changed(call, {old: new.value})
    if not call.args:
        return call.with_changes(args=[new])
    *others, last = call.args
    new = new.with_changes(comma=last.comma, whitespace_after_arg=last.whitespace_after_arg)
    last = last.with_changes(
        comma=cst.MaybeSentinel.DEFAULT, whitespace_after_arg=cst.SimpleWhitespace("")
    )
    return call.with_changes(args=[*others, last, new])


def occurrences(node: cst.CSTNode, meanings: Mapping[str, object]) -> dict[cst.CSTNode, Any]:
    """The outermost expressions whose spelling has a meaning, each with it."""
    found: dict[cst.CSTNode, Any] = {}
    inside: set[cst.CSTNode] = set()
    for each in walk(node):
        is_reference = isinstance(each, cst.Name | cst.Attribute | cst.Subscript | cst.Call)
        if is_reference and each not in inside:
            spelled = spelling(cast(cst.BaseExpression, each))
            if spelled in meanings:
                found[each] = meanings[spelled]
                inside.update(walk(each))
    return found


def changed(node: Node, changes: Mapping[cst.CSTNode, Any]) -> Node:
    return cast(Node, node.visit(_Changer(changes)))


class _Changer(cst.CSTTransformer):
    def __init__(self, changes: Mapping[cst.CSTNode, Any]) -> None:
        self._changes = changes

    def on_leave(self, original_node: cst.CSTNode, updated_node: cst.CSTNode) -> Any:
        new: cst.CSTNode | Callable[[Any], Any] = self._changes.get(original_node, updated_node)
        return new(updated_node) if callable(new) else new
