"""The words of models that have nothing to do with holdouts."""

from __future__ import annotations

from collections.abc import Hashable
from fnmatch import fnmatchcase
from typing import cast

from flake8_adaptivity.language.nodes import GapScope, op, opaque
from flake8_adaptivity.lower.calls import classes, library, unknown
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.flow import exceptions
from flake8_adaptivity.lower.learning import tags
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import (
    NONE,
    Arguments,
    Operand,
    any_of,
    constant,
    reference,
    scalar,
)
from flake8_adaptivity.lower.state.values import ABSENT, ANSWER, FITTED, Item, Known
from flake8_adaptivity.models.loader import has_shipped


def consumed(m: Machine, operands: list[Operand], site: Hashable) -> list[Operand]:
    return [unknown.consumed(m, operand, (site, at)) for at, operand in enumerate(operands)]


def number(m: Machine, given: Arguments, site: Hashable) -> Operand:
    operands = consumed(m, given.all, site)
    answers = [ANSWER] if any(ANSWER in each.value for each in operands) else []
    return scalar(opaque(*m.deep(*operands))).tagged(answers)


def count(m: Machine, given: Arguments, site: Hashable) -> Operand:
    return scalar(op("count", *opaque(*m.deep(*given.all)).operands))


def derive(m: Machine, given: Arguments, site: Hashable, kind: str = "") -> Operand:
    operands = consumed(m, given.all, site)
    result = m.pin(m.opaque_object(site, opaque(*m.deep(*operands)), kind))
    return result.tagged(tags.inherited(m, operands))


def new(m: Machine, given: Arguments, site: Hashable) -> Operand:
    kind = given.get(0).text or m.last_library_call
    result = derive(
        m, Arguments(given.positional[1:], rest=given.rest, more=given.more), site, kind
    )
    for name, value in given.keywords.items():
        m.write(result.things[0], name, value)
    return result


def learn(m: Machine, given: Arguments, site: Hashable) -> Operand:
    lessons = consumed(m, given.all[1:], site)
    containers.learn(m, _with_items(m, given.get(0)), lessons, FITTED)
    return NONE


def _with_items(m: Machine, target: Operand) -> Operand:
    """To change a list of a network's parameters is to change the network."""
    found, pending = set(), list(target.things)
    while pending:
        thing = pending.pop()
        if thing not in found:
            found.add(thing)
            if thing.kind in containers.KINDS and not m.marked:
                pending += containers.any_item(m, thing).things
    return Operand(frozenset(found), target.expr)


def refit(m: Machine, given: Arguments, site: Hashable) -> Operand:
    target = given.get(0)
    # For all we know, an object of unknown kind builds on what it has learnt.
    forgets = not m.marked or all(has_shipped(t.dotted.partition(".")[0]) for t in target.things)
    containers.learn(m, target, consumed(m, given.all[1:], site), FITTED, forgets)
    return NONE


def record(m: Machine, given: Arguments, site: Hashable) -> Operand:
    """A method that by its name only records. Marked code gets no such benefit of the doubt."""
    return learn(m, given, site) if m.marked else NONE


def either(m: Machine, given: Arguments, site: Hashable) -> Operand:
    return any_of(given.all)


def says(m: Machine, given: Arguments, site: Hashable) -> Operand:
    m.frame.says = " ".join((given.get(0).text or "").split())
    return NONE


def named_library(m: Machine, given: Arguments, site: Hashable) -> Operand:
    return reference(library.named(m, given.get(0).text or "unknown"))


def unknown_call(m: Machine, given: Arguments, site: Hashable) -> Operand:
    return unknown.call(m, NONE, None, "", given, site)


def _outcome(outcomes: set[bool], subject: Operand) -> Operand:
    return scalar(opaque(subject.expr)) if len(outcomes) > 1 else constant(True in outcomes)


def is_a(m: Machine, given: Arguments, site: Hashable) -> Operand:
    subject, kinds = given.get(0), [each.text or "" for each in given.positional[1:]]
    outcomes = {False} if subject.has_scalars else set()
    for thing in subject.things:
        names = [thing.dotted, "function" if unknown.is_callable(m, thing) else thing.kind]
        outcomes.add(any(fnmatchcase(name, kind) for name in names for kind in kinds if name))
    return _outcome(outcomes, subject)


def is_text(m: Machine, given: Arguments, site: Hashable) -> Operand:
    subject = given.get(0)
    atoms = subject.value - subject.tags
    return _outcome({isinstance(atom, Known) and atom.type is str for atom in atoms}, subject)


def mentions(m: Machine, given: Arguments, site: Hashable) -> Operand:
    subject, words = given.get(0), [each.text for each in given.positional[1:] if each.text]
    texts = [a.value if isinstance(a, Known) and a.type is str else "" for a in subject.value]
    return _outcome({any(word in text for word in words) for text in texts}, subject)


def option(m: Machine, given: Arguments, site: Hashable) -> Operand:
    source, default = given.get(0), given.get(2, "default")
    listed = containers.items_of(m, given.get(1)) or [given.get(1)]
    found = []
    for thing in source.things:
        for name in (each.text or "" for each in listed):
            cell = m.read(thing, Item(name)) or m.read(thing, name)
            if cell is None and thing.kind == "instance":
                cell = classes.class_member(m, thing, name)
            if cell is not None and not cell.is_none:
                found.append(Operand(cell.value - {ABSENT}, cell.expr).depending(source.expr))
                break
    return any_of(found) if found else default


def gap(m: Machine, given: Arguments, site: Hashable) -> Operand:
    scope = cast(GapScope, given.keywords.get("scope", NONE).text or "between")
    m.gap(given.get(0).text or "", opaque(*m.deep(*given.positional[1:])), scope)
    return NONE


def may_fail(m: Machine, given: Arguments, site: Hashable) -> Operand:
    if exceptions.can_be_caught(m):
        exceptions.may_fail(m, *m.deep(*given.all))
    return NONE


def wrap(m: Machine, given: Arguments, site: Hashable) -> Operand:
    """The first value, which now depends on the others too."""
    return given.get(0).depending(*m.deep(*given.all[1:]))
