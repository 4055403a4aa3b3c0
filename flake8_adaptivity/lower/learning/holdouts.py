"""Make holdouts. Each is known by where it comes from, so a loop's turns all make the same one."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.lower.learning import tags, words
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import Operand, scalar
from flake8_adaptivity.lower.subjects import Holdout

_CALLED_VALIDATION = "<called validation>"
_DIVIDED = "it is one side of a split of held-out data"


def _intern(m: Machine, key: Hashable, role: str, reason: str) -> Holdout:
    if key not in m.holdouts:
        m.holdouts[key] = Holdout(len(m.holdouts), role, reason, m.origin)
    return m.holdouts[key]


def at_call(m: Machine, role: str, reason: str) -> Holdout:
    return _intern(m, (m.frame.span, role), role, reason)


def of_dataset(m: Machine, source: str, role: str, part: str) -> Holdout:
    return _intern(m, (source, role), role, f"it is the {part!r} part of a data set")


def by_comment(m: Machine, role: str) -> Holdout:
    return _intern(m, ("comment", role), role, f"a comment marks it as {role} data")


def by_name(m: Machine, role: str, reason: str = "only its name suggests so") -> Holdout:
    """Names cannot tell two test sets apart, so all that names suggest are taken for one."""
    holdout = _intern(m, ("name", role, reason), role, reason)
    holdout.by_name = True
    return holdout


def side_of_split(m: Machine, data: Operand, held: bool, share: int) -> Holdout:
    # The features and the labels of one split may have different pasts. The first decides.
    parents = m.split_parents.setdefault(
        (m.frame.activation.caller and m.frame.activation.caller.span, m.frame.span),
        tuple(tags.holdouts_in(m, [data])),
    )
    parent = next((each for each in parents if each.role != "train"), None)
    key = m.frame.span, parents, held, share
    if key in m.holdouts:
        return m.holdouts[key]
    if parent is not None:
        parent.is_split = True
        role = "test" if held and parent.role == "test" else "validation"
        side = _intern(m, key, role, _DIVIDED)
        side.undecided = parent.role == "test"
    elif not held:
        side = _intern(m, key, "train", "it is the training side of a split")
    elif parents:
        side = _intern(m, key, "validation", "it is split off from training data")
    else:
        side = _intern(m, key, "test", "it is the held-out side of a split")
        side.undecided = True
    return side


def leave_for_validation(m: Machine, test: Holdout) -> None:
    """Where held-out data is divided and one side is named test, the other is for validation."""
    for other in m.holdouts.values() if test.reason == _DIVIDED and test.origin else ():
        beside = other.origin and test.origin and other.origin.span == test.origin.span
        if beside and other.reason == _DIVIDED and "test" not in words.words_of(other.name):
            other.role, other.undecided = "validation", False


def note_validation(m: Machine, value: Operand) -> None:
    """Once something is called `val`, a helper's parameter `test_data` cannot make it test data."""
    for thing in value.things if not m.marked and not value.tags else ():
        if thing.kind == "opaque":
            m.write(thing, _CALLED_VALIDATION, scalar())


def was_called_validation(m: Machine, value: Operand) -> bool:
    return any(m.heap.get(thing, _CALLED_VALIDATION) for thing in value.things)
