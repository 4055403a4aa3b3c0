"""Note where the code names a holdout or hands it on, and choose the name to call it by."""

from __future__ import annotations

from flake8_adaptivity.holdouts import names, tags
from flake8_adaptivity.language.nodes import Span
from flake8_adaptivity.lower.domain.objects import Container, Function, Instance
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import Item
from flake8_adaptivity.lower.hooks import Binding, WrittenCall
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.subjects import Holdout, Mention, Way

_WAYS = {
    Binding.VARIABLE: Way.VARIABLE,
    Binding.LOOP_VARIABLE: Way.ROW,
    Binding.ATTRIBUTE: Way.ATTRIBUTE,
}
_NAMES = (Way.VARIABLE, Way.ATTRIBUTE, Way.ITEM, Way.INPUT, Way.PARAMETER)


def _note(
    m: Interpreter,
    way: Way,
    name: str,
    value: Operand,
    inside: bool = False,
    at: Span | None = None,
) -> None:
    """With `inside`, what a list or a tuple holds counts too."""
    inside = inside and any(isinstance(obj, Container) for obj in value.objects)
    for tag in tags.carried(m, value) if inside else value.tags:
        if tag.holdout and tag.part in tags.DATA:
            mention = Mention(way, name, at or m.frame.span, tag.part == "labels")
            tag.holdout.mentions.setdefault(mention, m.origin)


def bound(m: Interpreter, name: str, value: Operand, binding: Binding) -> None:
    if value.tags and name[0] != "<":
        _note(m, Way.ROW if tags.ONE_ROW in value.tags else _WAYS[binding], name, value)
    elif isinstance(value.obj, Instance) and names.data_named(name):
        _note(m, _WAYS[binding], name, value.tagged(tags.carried(m, value)))


def passed(m: Interpreter, function: Function, values: dict[str, Operand]) -> None:
    is_from_outside = m.frame.activation.definition is function.definition.span
    for name, value in values.items():
        if value.tags and name[0] != "<":
            way = Way.INPUT if is_from_outside else Way.PARAMETER
            _note(m, way, name, value, at=function.definition.span._replace(end=None))


def taken(m: Interpreter, base: Operand, key: str, item: Operand) -> None:
    """`dataset["test"]` is a name too."""
    if base.obj and m.frame.model is None and (path := m.path(base.obj, Item(key))):
        _note(m, Way.ITEM, path, item)


def given_by_keyword(m: Interpreter, call: WrittenCall) -> None:
    for keyword, value in call.given.keywords.items():
        _note(m, Way.KEYWORD, keyword, value, inside=True)


def returned(m: Interpreter, function: Function, value: Operand) -> None:
    _note(m, Way.RETURN, function.definition.name.rpartition(".")[2], value, inside=True)


def _role_told(name: str) -> str | None:
    named = names.member_named(name.rpartition("[")[2].strip("']"))
    return named[0] if named else None


def is_called_validation(mention: Mention) -> bool:
    return _role_told(mention.name) == "validation"


def is_called_test(holdout: Holdout) -> bool:
    names_given = (each.name for each in holdout.mentions if each.way is Way.VARIABLE)
    return any(_role_told(each) == "test" for each in names_given)


def name_of(holdout: Holdout, path: str) -> str:
    """The name by which the author of the file at `path` knows it, or none."""
    if holdout.role == "marked":
        return holdout.name
    rows = {each.name for each in holdout.mentions if each.way is Way.ROW}
    named = [each for each in holdout.mentions if each.way in _NAMES]
    named = [each for each in named if _role_told(each.name) or each.name not in rows | {"_"}]

    def drawbacks(mention: Mention) -> tuple[bool, ...]:
        role = _role_told(mention.name)
        return (
            role in (None, "train"),
            # A helper's parameter is also the name of whatever else the helper is given.
            mention.way is Way.PARAMETER,
            mention.span.path != path,
            role != holdout.role,
            mention.is_labels,
            mention.way is Way.ITEM,
            role is None and holdout.mentions[mention].frame.caller is not None,
            mention.name != holdout.name,
        )

    if named:
        return min(named, key=drawbacks).name
    return "" if holdout.name in rows else holdout.name
