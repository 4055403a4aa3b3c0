"""The primitives of models that have nothing to do with holdouts or containers."""

from __future__ import annotations

from collections.abc import Hashable
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, cast

from flake8_adaptivity.language.nodes import GapScope, op, opaque
from flake8_adaptivity.lower.calls import dispatch, library, unknown
from flake8_adaptivity.lower.domain.objects import Container, Instance
from flake8_adaptivity.lower.domain.operands import (
    NONE,
    Arguments,
    Operand,
    any_of,
    constant,
    reference,
    scalar,
)
from flake8_adaptivity.lower.domain.values import ABSENT, FITTED, Item, Known
from flake8_adaptivity.lower.hooks import Derivation
from flake8_adaptivity.lower.operations import containers, members, options, raising
from flake8_adaptivity.models.loader import has_shipped

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter


def consumed(m: Interpreter, operands: list[Operand], site: Hashable) -> list[Operand]:
    return [unknown.consumed(m, operand, (site, at)) for at, operand in enumerate(operands)]


def number(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    operands = consumed(m, given.all, site)
    return m.hooks.on_derive(
        m, Derivation.NUMBER, operands, scalar(opaque(*m.reachable_variables(*operands)))
    )


def count(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    return scalar(op("count", *opaque(*m.reachable_variables(*given.all)).operands))


def derive(m: Interpreter, given: Arguments, site: Hashable, kind: str = "") -> Operand:
    operands = consumed(m, given.all, site)
    result = m.to_temporary(m.opaque_object(site, opaque(*m.reachable_variables(*operands)), kind))
    return m.hooks.on_derive(m, Derivation.OBJECT, operands, result)


def new(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    kind = given.get(0).text or m.last_library_call
    result = derive(
        m, Arguments(given.positional[1:], rest=given.rest, more=given.more), site, kind
    )
    for name, value in given.keywords.items():
        m.write(result.objects[0], name, value)
    return result


def learn(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    sources = consumed(m, given.all[1:], site)
    containers.add_dependencies(m, _with_items(m, given.get(0)), sources, FITTED)
    return trains(m, Arguments([given.get(0), *sources]), site)


def trains(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    m.hooks.on_learn(m, given.get(0), given.positional[1:], afresh=False)
    return NONE


def _with_items(m: Interpreter, target: Operand) -> Operand:
    """To change a list of a network's parameters is to change the network."""
    found, pending = set(), list(target.objects)
    while pending:
        obj = pending.pop()
        if obj not in found:
            found.add(obj)
            if isinstance(obj, Container) and m.policy.training_reaches_items:
                pending += containers.any_item(m, obj).objects
    return Operand(frozenset(found), target.expr)


def refit(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    target = given.get(0)
    # For all we know, an object of unknown kind builds on what it has learnt.
    forgets = m.policy.fitting_starts_afresh or all(
        has_shipped(t.dotted.partition(".")[0]) for t in target.objects
    )
    containers.add_dependencies(m, target, consumed(m, given.all[1:], site), FITTED, forgets)
    m.hooks.on_learn(m, target, given.all[1:], afresh=True)
    return NONE


def record(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """A method that by its name only records. Marked code gets no such benefit of the doubt."""
    return NONE if m.policy.records_change_nothing else learn(m, given, site)


def either(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    return any_of(given.all)


def says(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    m.frame.says = " ".join((given.get(0).text or "").split())
    return NONE


def named_library(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    return reference(library.named(m, given.get(0).text or "unknown"))


def unknown_call(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    return unknown.call(m, NONE, None, "", given, site)


def _outcome(outcomes: set[bool], subject: Operand) -> Operand:
    return scalar(opaque(subject.expr)) if len(outcomes) > 1 else constant(True in outcomes)


def is_a(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    subject, kinds = given.get(0), [each.text or "" for each in given.positional[1:]]
    outcomes = {False} if subject.has_scalars else set()
    for obj in subject.objects:
        names = [obj.dotted, "function" if members.is_callable(m, obj) else obj.kind]
        outcomes.add(any(fnmatchcase(name, kind) for name in names for kind in kinds if name))
    return _outcome(outcomes, subject)


def is_text(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    subject = given.get(0)
    atoms = subject.value - subject.tags
    return _outcome({isinstance(atom, Known) and atom.type is str for atom in atoms}, subject)


def mentions(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    subject, words = given.get(0), [each.text for each in given.positional[1:] if each.text]
    texts = [a.value if isinstance(a, Known) and a.type is str else "" for a in subject.value]
    return _outcome({any(word in text for word in words) for text in texts}, subject)


def option(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    source, default = given.get(0), given.get(2, "default")
    listed = containers.items_of(m, given.get(1)) or [given.get(1)]
    found = []
    for obj in source.objects:
        for name in (each.text or "" for each in listed):
            cell = m.read(obj, Item(name)) or m.read(obj, name)
            if cell is None and obj.defaults is not None:
                cell = options.default(m, obj, name, site)
            cell = cell and (cell if not options.settled(m, cell).is_none else None)
            if cell is None and isinstance(obj, Instance):
                cell = members.class_member(m, obj, name)
            if cell is not None and not cell.is_none:
                found.append(Operand(cell.value - {ABSENT}, cell.expr).depending(source.expr))
                break
    return any_of(found) if found else default


def gap(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    scope = cast(GapScope, given.keywords.get("scope", NONE).text or "between")
    m.gap(given.get(0).text or "", opaque(*m.reachable_variables(*given.positional[1:])), scope)
    return NONE


def may_fail(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    if raising.can_be_caught(m):
        raising.may_fail(m, *m.reachable_variables(*given.all))
    return NONE


def surely(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """Whether a test holds in every run."""
    known = given.get(0).known
    return constant(bool(known and known.value))


def accepts(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """Whether the first value can be called with the others."""
    rest = Arguments(given.positional[1:], given.keywords, given.rest, given.more)
    callee = given.get(0)
    return _outcome({not dispatch.rejects(m, obj, rest) for obj in callee.objects}, callee)


def wrap(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The first value, which now depends on the others too."""
    return given.get(0).depending(*m.reachable_variables(*given.all[1:]))
