"""Make holdouts. Each is known by where it comes from, so a loop makes the same one each time."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from flake8_adaptivity.holdouts import names, tags
from flake8_adaptivity.holdouts.notes import notes_of
from flake8_adaptivity.language.nodes import Span
from flake8_adaptivity.lower.domain.objects import Opaque
from flake8_adaptivity.lower.domain.operands import Operand, scalar
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.subjects import Holdout, Provenance

_CALLED_VALIDATION = "<called validation>"
_NAMED_REASONS = {
    Provenance.NAME: "only its name suggests so",
    Provenance.NAMED_FOLD: "each turn of a loop has its own, like a fold",
    Provenance.NAMED_PART_OF_HOLDOUT: "it is set aside from held-out data",
    Provenance.NAMED_PART_OF_TRAINING: "it is taken from training data",
}


def _intern(
    m: Interpreter, key: Hashable, role: str, provenance: Provenance, reason: str
) -> Holdout:
    if key not in m.holdouts:
        if role == "test" and provenance is not Provenance.SPLIT_OF_HOLDOUT:
            for each, earlier_reason in notes_of(m).only_holdouts.items():
                each.role, each.reason = "validation", earlier_reason
        m.holdouts[key] = Holdout(len(m.holdouts), role, provenance, reason, m.origin)
    return m.holdouts[key]


def at_call(
    m: Interpreter, role: str, provenance: Provenance, reason: str, which: Hashable = None
) -> Holdout:
    """`which` tells apart the holdouts of one role that one call makes."""
    return _intern(m, (m.frame.span, role, which), role, provenance, reason)


def part_of(m: Interpreter, whole: Holdout, which: Hashable) -> Holdout:
    """Some rows of a holdout. Messages speak of them as of the whole, until they get a name."""
    key = m.frame.span, whole, which
    if key not in m.holdouts:
        serial, mentions = len(m.holdouts), dict(whole.mentions)
        m.holdouts[key] = replace(
            whole, serial=serial, mentions=mentions, undecided=False, is_split=False
        )
        part = m.holdouts[key]
        part.rows, part.positives, part.source, part.counting_queries = None, None, "", set()
        whole.is_split = True
    return m.holdouts[key]


def of_dataset(m: Interpreter, source: str, role: str, part: str) -> Holdout:
    return _intern(
        m,
        (source, role),
        role,
        Provenance.PART_OF_DATASET,
        f"it is the {part!r} part of a data set",
    )


def by_comment(m: Interpreter, role: str) -> Holdout:
    return _intern(
        m, ("comment", role), role, Provenance.COMMENT, f"a comment marks it as {role} data"
    )


def by_name(m: Interpreter, role: str, provenance: Provenance = Provenance.NAME) -> Holdout:
    """Names cannot tell two test sets apart, so all that names suggest are taken for one."""
    holdout = _intern(m, ("name", role, provenance), role, provenance, _NAMED_REASONS[provenance])
    holdout.by_name = True
    return holdout


def for_evaluation(m: Interpreter) -> Holdout:
    """Data called `eval` beside validation data is the test set, if no other is."""
    key = "name", "evaluation"
    if key not in m.holdouts:
        is_alone = not any(each.role == "test" for each in m.holdouts.values())
        role, reason = "test" if is_alone else "validation", _NAMED_REASONS[Provenance.NAME]
        _intern(m, key, role, Provenance.NAME, reason).by_name = True
        notes_of(m).only_holdouts[m.holdouts[key]] = reason
    return m.holdouts[key]


def _divided(m: Interpreter, data: Operand) -> tuple[Holdout, ...]:
    """What a split divides. With no other set beside it, `record["val"]` is the whole data."""
    has_others = any(each.role in ("train", "test") for each in m.holdouts.values())
    doubtful = () if has_others else notes_of(m).doubtful
    return tuple(each for each in _sets_in(m, data) if each not in doubtful)


def _sets_in(m: Interpreter, data: Operand) -> list[Holdout]:
    return [each for each in tags.holdouts_in(m, [data]) if not _sets_nothing_aside(m, each)]


def _sets_nothing_aside(m: Interpreter, side: Holdout) -> bool:
    """Whether this is the training side of a first split whose other side is thrown away."""
    return side.role == "train" and any(
        other.undecided and not other.name and other.origin and other.origin == side.origin
        for other in notes_of(m).discarded
    )


def parents_of_split(m: Interpreter, data: Operand) -> tuple[Holdout, ...]:
    # The features and the labels of one split may have different pasts. The first decides.
    return notes_of(m).split_parents.setdefault(
        (m.frame.activation.caller and m.frame.activation.caller.span, m.frame.span),
        _divided(m, data),
    )


def side_of_split(
    m: Interpreter, place: Span, parents: tuple[Holdout, ...], held: bool, share: int
) -> Holdout:
    parent = next((each for each in parents if each.role != "train"), None)
    key = place, parents, held, share
    if key in m.holdouts:
        return m.holdouts[key]
    if parent is None:
        role, reason = _role_of_side(parents, held)
        side = _intern(m, key, role, Provenance.SPLIT, reason)
        side.undecided = role == "test"
        return side
    parent.is_split = True
    role = "test" if held and parent.role == "test" else "validation"
    reason = "it is one side of a split of held-out data"
    side = _intern(m, key, role, Provenance.SPLIT_OF_HOLDOUT, reason)
    side.undecided = parent.role == "test"
    return side


def _role_of_side(parents: tuple[Holdout, ...], held: bool) -> tuple[str, str]:
    if not held:
        return "train", "it is the training side of a split"
    if parents:
        return "validation", "it is split off from training data"
    return "test", "it is the held-out side of a split"


def give_role(side: Holdout, parents: tuple[Holdout, ...], held: bool) -> None:
    """A side of a split turns out to be held out, or not to be."""
    side.role, side.reason = _role_of_side(parents, held)
    side.undecided = side.role == "test"


def note_side(m: Interpreter, side: Holdout, data: Operand) -> None:
    """A split of data that may be for validation gives the test set, while there is no other."""
    if side.provenance is Provenance.SPLIT and side.undecided and _sets_in(m, data):
        notes_of(m).only_holdouts[side] = "it is split off from validation data"


def take_for_test(m: Interpreter, holdout: Holdout) -> None:
    """Validation data that the code also treats as its test set is that, if no other is."""
    is_alone = not any(each.role == "test" for each in m.holdouts.values())
    if is_alone and m.whole_module:
        notes_of(m).only_holdouts[holdout] = holdout.reason
        holdout.role, holdout.reason = "test", "it is the only data that is held out as a test set"


def note_step(m: Interpreter, holdout: Holdout, function: str) -> None:
    """Data that one function validates on, and that another then tests on, serves as both."""
    step, validated = names.role_in(function), notes_of(m).validated
    if step == "validation":
        validated.add(holdout)
    elif step == "test" and holdout in validated and not m.frame.loops:
        take_for_test(m, holdout)


def leave_for_validation(m: Interpreter, test: Holdout) -> None:
    """Where held-out data is divided and one side is named test, the other is for validation."""
    if test.provenance is not Provenance.SPLIT_OF_HOLDOUT or test.origin is None:
        return
    for other in m.holdouts.values():
        beside = other.origin and other.origin.span == test.origin.span
        if beside and other.provenance is test.provenance and not names.says_test(other.name):
            other.role, other.undecided = "validation", False


def note_validation(m: Interpreter, value: Operand) -> None:
    """Once something is called `val`, a helper's parameter `test_data` cannot make it test data."""
    for obj in value.objects if m.policy.names_are_truthful and not value.tags else ():
        if isinstance(obj, Opaque):
            m.write(obj, _CALLED_VALIDATION, scalar())


def was_called_validation(m: Interpreter, value: Operand) -> bool:
    return any(m.heap.get(obj, _CALLED_VALIDATION) for obj in value.objects)
