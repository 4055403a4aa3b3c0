"""Give data its role from comments and, failing those, from names."""

from __future__ import annotations

from flake8_adaptivity.holdouts import cuts, extents, loads, names, origins, shares, tables, tags
from flake8_adaptivity.holdouts.notes import notes_of
from flake8_adaptivity.holdouts.tags import ANSWER
from flake8_adaptivity.lower.domain.objects import (
    Dict,
    Function,
    Generator,
    HoldoutObject,
    Instance,
    List,
    Module,
    Opaque,
    Tuple,
)
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import ANY, EMPTY, LENGTH, SCALAR, Tag
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.subjects import Provenance
from flake8_adaptivity.sources.directives import Directive
from flake8_adaptivity.syntax import tree

_DATA_TYPES = (Opaque, Instance, List, Tuple, Dict, Generator)
_SPLITS = (Provenance.SPLIT, Provenance.SPLIT_OF_HOLDOUT, Provenance.NAMED_SPLIT)


def _commented_role(module: Module | None, line: int) -> Directive | None:
    unit = module.unit if module else None
    return unit.role_comments.get(line) if unit and unit.directives else None


def _as_commented(m: Interpreter, name: str, value: Operand, comment: Directive) -> Operand:
    value = _with_role(m, name, value, comment.text)
    for holdout in tags.holdouts_in(m, [value]):
        extents.state(m, holdout, comment.rows, comment.positives)
    return value


def _with_role(m: Interpreter, name: str, value: Operand, role: str) -> Operand:
    """A comment overrides everything, for the whole holdout that the value belongs to."""
    known = [each for each in tags.holdouts_in(m, [value]) if not each.by_name]
    for holdout in known:
        if holdout.role != role and (holdout.role != "train" or holdout.undecided):
            holdout.role, holdout.reason = role, f"a comment marks it as {role} data"
            holdout.provenance = Provenance.COMMENT
        holdout.undecided = False
    if known and all(holdout.role == role for holdout in known):
        return _by_name(m, name, value)
    holdout = origins.by_comment(m, role)
    holdout.name = holdout.name or name
    return value.untagged().tagged([Tag(holdout, names.part_named(name))])


def bound_to(m: Interpreter, name: str, value: Operand, in_loop: bool = False) -> Operand:
    for obj in value.objects:
        if isinstance(obj, HoldoutObject):
            obj.holdout.name = obj.holdout.name or name
    if not m.project.relevance.learning or name[0] == "<" or isinstance(value.obj, HoldoutObject):
        return value
    if m.policy.names_are_truthful and names.is_duration(name) and ANSWER in tags.carried(m, value):
        # It was only kept in the same records as a score.
        return m.opaque_object((m.frame.span, name))
    if in_loop and _names_validation_split(value):
        notes_of(m).on_validation_split.add(m.frame.scope or m.frame.module)
    comment = _commented_role(m.frame.module, m.frame.span.line)
    if comment is None:
        value = _by_name(m, name, value, in_loop)
        return value if in_loop else _beside_validation(m, name, value)
    # On a line that unpacks a split, the comment is about the held-out side.
    is_training = all(each.role == "train" for each in tags.holdouts_in(m, [value]))
    unpacks_split = is_training and any(
        each.origin and each.origin.span.line == m.frame.span.line and each.provenance in _SPLITS
        for each in tags.holdouts_in(m, [value])
    )
    if not unpacks_split:
        return _as_commented(m, name, value, comment)
    return _by_name(m, name, value, in_loop)


def _names_validation_split(value: Operand) -> bool:
    return value.text in names.SPLIT_NAMES and names.role_in(value.text) == "validation"


def _beside_validation(m: Interpreter, name: str, value: Operand) -> Operand:
    """`eval_loader` is a test set where the same scope has a `dev_loader` of other data."""
    seen = notes_of(m).validation_names
    if value.tags and names.role_in(name) == "validation" and tags.held_in(m, [value]):
        seen.add((m.frame.module, m.frame.scope, names.without_role(name)))
    renamed = names.as_evaluation(name) if seen else None
    if renamed is None or (m.frame.module, m.frame.scope, names.without_role(renamed)) not in seen:
        return value
    if _is_traced(m, value) or not any(isinstance(obj, _DATA_TYPES) for obj in value.objects):
        return value
    holdout = origins.for_evaluation(m)
    holdout.name = holdout.name or name
    return value.untagged().tagged([Tag(holdout, names.part_named(renamed))])


def _is_traced(m: Interpreter, value: Operand) -> bool:
    return any(t.holdout or t.part in ("prediction", ANSWER.part) for t in tags.carried(m, value))


def handed_out(m: Interpreter, method: str, receiver: Operand, result: Operand) -> Operand:
    """What a method of a hand-written loader returns, such as its next batch, is its data."""
    if not receiver.tags or not result.objects or not isinstance(receiver.obj, Instance):
        return result
    own = [t for t in receiver.tags if t.holdout and t.part in tags.DATA]
    role = names.role_in(method)
    if any(t.holdout and role not in (None, t.holdout.role) for t in own):
        return result
    is_plain = all(isinstance(obj, (Opaque, Tuple, List, Dict)) for obj in result.objects)
    if not is_plain or names.METADATA.intersection(names.words_of(method)):
        return result
    return result if _is_traced(m, result) else result.tagged(own)


def _sorted_out(m: Interpreter, role: str, value: Operand) -> Operand:
    """A call that is given several sets may return an object for each. Names tell them apart."""
    roles = {tag.holdout.role for tag in value.tags if tag.holdout}
    if role == "train" or (len(roles) > 1 and role in roles):
        others = {tag for tag in value.tags if tag.holdout and tag.holdout.role != role}
        return Operand(value.value - others, value.expr)
    return value


def _set_aside(m: Interpreter, role: str, value: Operand) -> Operand:
    """Rows that are cut from a test set and named for validation are a holdout of their own."""
    tested = {
        t for t in value.tags if t.holdout and t.holdout.role == "test" and t.part in tags.DATA
    }
    rest = Operand(value.value - {tags.PORTION}, value.expr)
    if role != "validation" or not tested:
        return rest
    holdout = origins.by_name(m, role, Provenance.NAMED_PART_OF_HOLDOUT)
    return Operand(rest.value - tested, rest.expr).tagged(Tag(holdout, t.part) for t in tested)


def _is_fold(m: Interpreter, value: Operand) -> bool:
    """Whether the rows are cut out anew on each iteration of a loop, or in a function for folds."""
    is_cut = any(
        obj.key == ANY or (isinstance(obj, Opaque) and m.heap.get(obj, LENGTH) is not None)
        for obj in value.objects
    )
    scope = m.frame.scope
    return (is_cut and bool(m.frame.loops)) or bool(
        scope and names.FOLDS.search(scope.definition.name)
    )


def _gathers_validation(m: Interpreter, value: Operand) -> bool:
    """Whether this is a new list or array in a function that is given validation data alone."""
    definition = m.frame.scope and m.frame.scope.definition
    length = value.obj and m.heap.get(value.obj, LENGTH)
    if not isinstance(definition, tree.Function) or not length or Operand(length).integer != 0:
        return False
    given = [Operand(m.heap.get(m.frame.obj, p.name) or EMPTY) for p in definition.parameters]
    return {each.role for each in tags.holdouts_in(m, given)} == {"validation"}


def _may_be_data(m: Interpreter, value: Operand, role: str, part: str) -> bool:
    """Lowering takes `scores > 0` for one truth value. Beside their features, such are labels."""
    if part == "labels" and value.only is SCALAR and not value.tags:
        return any(each.by_name and each.role == role for each in m.holdouts.values())
    return any(isinstance(obj, _DATA_TYPES) for obj in value.objects)


def _by_name(m: Interpreter, name: str, value: Operand, in_loop: bool = False) -> Operand:
    named, part = names.data_named(name), names.part_named(name)
    if named is None and not value.tags and name not in names.BARE:
        return value
    shares.note_name(m, value, name)
    if named and named[0] == "train":
        _note_training_side(value)
    value = _sorted_out(m, named[0], value) if named else value
    if named and tags.PORTION in value.value:
        value = _set_aside(m, named[0], value)
    own = [tag for tag in value.tags if tag.holdout and tag.part in tags.DATA]
    for tag in sorted(own, key=tags.order):
        _assign_name_and_role(m, tag, name)
    if part == "labels" or (named and part == "features"):
        refined = [Tag(tag.holdout, part) for tag in own if tag.part == "both"]
        if refined:
            value = Operand(value.value - {t for t in own if t.part == "both"}, value.expr).tagged(
                refined
            )
    if name in names.BARE:
        origins.note_validation(m, value)
    if named is None or not _may_be_data(m, value, named[0], part):
        return value
    if names.UNIT_TEST_LIBRARY in m.libraries and not any(
        m.models.has_trait(each, "numerical") for each in m.libraries
    ):
        return value  # Here, tests are tests of code.
    role, known = named[0], tags.holdouts_in(m, [value])
    if ANSWER in value.value and not known and part != "features":
        return value
    if any(tag.part == "prediction" for tag in value.tags) or any(k.role != "train" for k in known):
        return value
    if (known and role == "train") or (role == "test" and _gathers_validation(m, value)):
        return value
    if known:
        holdout = origins.by_name(m, "validation", Provenance.NAMED_PART_OF_TRAINING)
    elif role == "test" and (in_loop or _is_fold(m, value)):
        holdout = origins.by_name(m, "validation", Provenance.NAMED_FOLD)
    elif role == "test" and origins.was_called_validation(m, value):
        holdout = origins.by_name(m, "validation")
    else:
        load = loads.of(m, value)
        place = load if load and loads.names_a_place(load) else None
        holdout = loads.shared(m, place, origins.by_name(m, role))
        if not holdout.name and names.may_mean_usable(name):
            notes_of(m).doubtful.add(holdout)
    if not holdout.name or (part != "labels" and names.part_named(holdout.name) == "labels"):
        holdout.name = name
    return value.untagged().tagged([Tag(holdout, part), *({ANSWER} & value.value)])


def _note_training_side(value: Operand) -> None:
    """Held-out data that is split again, with a side first named for training, is a new study."""
    sides = {tag.holdout for tag in value.tags if tag.holdout and tag.part in tags.DATA}
    for side in sides if len(sides) == 1 else ():
        if side.provenance is Provenance.SPLIT_OF_HOLDOUT and not side.name:
            side.is_for_training = True


def _assign_name_and_role(m: Interpreter, tag: Tag, name: str) -> None:
    """The first telling name names a holdout, and decides between test and validation."""
    holdout, role = tag.holdout, names.role_of_side(name)
    assert holdout is not None
    cuts.note_name(m, holdout, role)
    if holdout.undecided and role is not None:
        holdout.role, holdout.undecided, holdout.name = role, False, name
        if names.says_test(name):
            origins.leave_for_validation(m, holdout)
    elif holdout.role == "validation" and role == "test" and not names.role_of_side(holdout.name):
        if holdout.provenance is Provenance.SPLIT:
            origins.take_for_test(m, holdout)
    elif holdout.role == "validation" and role == "test" and loads.is_again(m, holdout):
        loads.promote(holdout)
    if name == "_":
        notes_of(m).discarded.add(holdout)
    elif not holdout.name:
        holdout.name = name


def _loader_under(m: Interpreter, key: str, value: Operand) -> Operand:
    named = names.member_named(key)
    is_loader = named and all(
        isinstance(obj, (Opaque, Instance)) and names.LOADER_CLASS.search(obj.dotted)
        for obj in value.objects
    )
    if not named or not is_loader or _is_traced(m, value):
        return value
    if named[0] == "test" and (_is_fold(m, value) or origins.was_called_validation(m, value)):
        return value
    holdout = origins.by_name(m, named[0])
    holdout.name = holdout.name or key
    return value.tagged([Tag(holdout, "both")])


def stored_under(m: Interpreter, key: Operand, value: Operand) -> Operand:
    """A key can tell test from validation, but makes a holdout only of a loader or a data set."""
    telling = key.text is not None and m.frame.model is None
    if key.text and not value.tags and value.objects and m.project.relevance.learning:
        value = _loader_under(m, key.text, value)
    if telling and value.tags:
        shares.note_name(m, value, key.text or "")
    if telling and any(tag.holdout and tag.holdout.role != "train" for tag in value.tags):
        for tag in sorted((tag for tag in value.tags if tag.holdout), key=tags.order):
            _assign_name_and_role(m, tag, key.text or "")
    return tables.filed(m, key, value) if ANSWER in value.value else value


def parameters(
    m: Interpreter, function: Function, values: dict[str, Operand]
) -> dict[str, Operand]:
    if any(map(_names_validation_split, values.values())):
        notes_of(m).on_validation_split.add(function.scope)
    for parameter in function.definition.parameters:
        name, value = parameter.name, values[parameter.name]
        comment = _commented_role(function.scope.module, parameter.line)
        if comment and parameter in _meant_by_comment(function, parameter.line, comment.text):
            values[name] = _as_commented(m, name, value, comment)
        elif not (held := tags.holdouts_in(m, [value])):
            values[name] = _by_name(m, name, value, in_loop=names.is_fold_parameter(name, values))
        elif len(held) == 1 and held[0].role == "validation" and tags.is_rows(value):
            origins.note_step(m, held[0], function.definition.name.rpartition(".")[2])
    return values


def _meant_by_comment(function: Function, line: int, role: str) -> list[tree.Parameter]:
    alone = [p for p in function.definition.parameters if p.line == line]
    held = [p for p in alone if (found := names.data_named(p.name)) and found[0] != "train"]
    return [p for p in alone if names.role_in(p.name) == role] or held or alone[-1:]
