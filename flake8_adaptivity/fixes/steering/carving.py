"""Split a validation set from arrays or frames of training data."""

from collections.abc import Iterable

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming, splitting, trees, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Binding
from flake8_adaptivity.fixes.steering.rows import Rows, split_of
from flake8_adaptivity.fixes.steering.scoring import Scoring
from flake8_adaptivity.fixes.steering.training import Training, partners, training_after
from flake8_adaptivity.holdouts import names


def carved(scoring: Scoring, edits: Edits) -> dict[str, str]:
    """The rest gets new names if the steered models alone can take it, and else the old ones."""
    rows, flow = scoring.rows, scoring.rows.flow
    if any(each is not scoring.at for each in flow.loops_around(scoring.at)):
        raise Unsafe("the split would be made in a loop")
    training = training_after(scoring)
    train_of = partners(scoring, training.data)
    for name, held in training.data.items():
        if flow.live(name, trees.first_step(scoring.at)) & held != held:
            raise Unsafe(f"{name} is not the same there")
        _check_splittable(rows, held, len(train_of))
    for test, train in train_of.items():
        _check_alike(rows, scoring.test_data[test], training.data[train])
    others = [name for name in training.data if name not in train_of.values()]
    _check_aligned(scoring, training, others)
    held_out = {train: naming.for_validation(edits, test) for test, train in train_of.items()}
    held_out |= {name: naming.for_validation(edits, name) for name in others}
    order = sorted(held_out, key=lambda name: _place(rows, training, name))
    if _can_stand_aside(scoring, training):
        rest = {
            name: edits.new_name(naming.with_role(name, "sub" if "fit" in name else "fit"))
            for name in order
        }
        for read in training.reads:
            edits.rename(read, rest[read.value])
    else:
        _check_rebinding(scoring, training)
        rest = {name: name for name in order}
    parts = [splitting.Part(e, rest[e], held_out[e], training.data[e]) for e in order]
    splitting.split(scoring, parts, edits)
    return {test: held_out[train] for test, train in train_of.items()}


def _place(rows: Rows, training: Training, name: str) -> tuple[bool, tuple[int, int]]:
    """Features come before labels, and otherwise the order is that of their making."""
    is_other = names.part_named(name) != "features"
    return is_other, min(rows.flow.start(each.node) for each in training.data[name])


def _is_in_a_copy(scoring: Scoring, read: cst.Name) -> bool:
    return any(e.value and scoring.rows.flow.is_within(read, e.value) for e in scoring.copies)


def _check_splittable(rows: Rows, held: Iterable[Binding], variables: int) -> None:
    """One variable alone may be anything, unless it is known to be a table."""
    for each in rows.lineage(held):
        value = each.value if each.kind != "change" else None
        name = nodes.callee(value)
        is_class = name[:1].isupper() and not vocabulary.FRAME_LOADS.match(name)
        is_length = isinstance(value, cst.Subscript | cst.Attribute) and _is_length(value)
        is_own = each in held or bool(rows.parents(each))
        is_listed = isinstance(value, cst.List | cst.Tuple | cst.Dict | cst.GeneratorExp)
        is_wrapped = is_class or vocabulary.WRAPS.match(name) or vocabulary.LENGTHS.match(name)
        if is_own and each.place is None and (is_wrapped or is_length or is_listed):
            raise Unsafe(f"{each.name} cannot be split by row")
    if variables < 2 and not all(
        split_of(root) or splitting.is_frame(rows, [root]) for root in rows.roots(held)
    ):
        raise Unsafe("the training data is not known to be a table")


def _is_length(value: cst.Subscript | cst.Attribute) -> bool:
    inner = value.value if isinstance(value, cst.Subscript) else value
    return isinstance(inner, cst.Attribute) and bool(vocabulary.LENGTHS.match(inner.attr.value))


def _check_alike(rows: Rows, test: frozenset[Binding], train: frozenset[Binding]) -> None:
    if rows.steps(test) != rows.steps(train):
        raise Unsafe("the training data is not preprocessed as the test data is there")
    if _copying(rows, train) - _copying(rows, test):
        raise Unsafe("the training data may have copies of a row there")


def _copying(rows: Rows, held: Iterable[Binding]) -> set[str]:
    values = [each.value for each in rows.lineage(held) if each.value and rows.parents(each)]
    called = {nodes.callee(call) for value in values for call in rows.flow.find(value, cst.Call)}
    return set(filter(vocabulary.COPIES_ROWS.match, called))


def _check_aligned(scoring: Scoring, training: Training, others: list[str]) -> None:
    """All that has an entry for each training row must be split with them."""
    rows, flow = scoring.rows, scoring.rows.flow
    if others:
        held = [each for bindings in training.data.values() for each in bindings]
        splits = {split_of(each) for each in held}
        if len(splits) > 1 or None in splits:
            raise Unsafe(f"{others[0]} may not line up with the training data")
    for step in flow.steps_run_by(training.steps):
        for call in flow.in_step(step, cst.Call):
            if any("train" in rows.roles_in(each.value) for each in call.args):
                _check_keywords(rows, call)
            _check_stated_rows(rows, call)


def _check_keywords(rows: Rows, call: cst.Call) -> None:
    for each in call.args:
        name = each.keyword.value if each.keyword else ""
        is_unaligned = vocabulary.ALIGNED.match(name) and "train" not in rows.roles_in(each.value)
        if (is_unaligned and not nodes.is_name(each.value, "None")) or vocabulary.GROUPS.match(
            name
        ):
            raise Unsafe(f"{name}= would not line up with the training data")


def _check_stated_rows(rows: Rows, call: cst.Call) -> None:
    """As in `x_train.reshape(60000, 784)`."""
    if nodes.callee(call) in ("reshape", "view") and rows.roles_in(call):
        sizes = nodes.positional(call)[0 if rows.roles_in(nodes.receiver(call)) else 1 :]
        first = sizes[0].elements[0].value if sizes and isinstance(sizes[0], cst.Tuple) else None
        size = first or next(iter(sizes), None)
        if isinstance(size, cst.Integer | cst.Name) and not rows.roles_in(size):
            raise Unsafe("the number of rows is written out")


def _later_steps(scoring: Scoring, training: Training) -> list[trees.Node]:
    flow = scoring.rows.flow
    scope, start = flow.scope_of(scoring.at), flow.start(scoring.at)
    return [
        step
        for step in flow.steps_in(scope)
        if step is not scope and flow.scope_of(step) is scope and flow.start(step) >= start
    ]


def _can_stand_aside(scoring: Scoring, training: Training) -> bool:
    """Whether the rest of the code may keep all the training rows."""
    rows, flow = scoring.rows, scoring.rows.flow
    run = set(flow.steps_run_by(training.steps))
    if any(_is_in_a_copy(scoring, read) for read in training.reads):
        return False
    for function in {flow.scope_of(read) for read in training.reads} - {flow.scope_of(scoring.at)}:
        assert isinstance(function, cst.FunctionDef)
        if any(flow.step_of(each) not in run for each in flow.mentions(function)):
            return False
    made = {each for step in training.steps for each in flow.made[step]}
    for step in set(_later_steps(scoring, training)) - run:
        reads = flow.reads_by(step)
        if any(rows.holding(read, "train") & made for read in reads):
            return False
        calls = [
            e for run_step in flow.steps_run_by([step]) for e in flow.in_step(run_step, cst.Call)
        ]
        is_refit = any(vocabulary.TRAINS.match(nodes.callee(each)) for each in calls)
        takes_all = any(rows.holding(read, "train") for read in reads)
        # A score on the training data must be one on the rows that the model was trained on.
        if takes_all and not is_refit and any(_is_fitted(rows, read, made) for read in reads):
            return False
    return True


def _is_fitted(rows: Rows, read: cst.Name, made: set[Binding]) -> bool:
    """Whether it was last trained in the steps that steer."""
    sources = rows.flow.sources(read)
    last = max(sources, key=lambda each: rows.flow.start(each.step), default=None)
    return last in made and last is not None and last.kind != "definition"


def _check_rebinding(scoring: Scoring, training: Training) -> None:
    """Under the old names, all later code gets fewer rows."""
    rows, flow = scoring.rows, scoring.rows.flow
    held = {each for bindings in training.data.values() for each in bindings}
    if any(flow.owner(each) is not flow.scope_of(scoring.at) for each in held):
        raise Unsafe("the training data belongs to the code around")
    is_ordered = not splitting.is_shuffled(scoring, held)
    for step in _later_steps(scoring, training):
        for read in flow.reads_by(step):
            stale = [e for e in rows.holding(read, "train") - held if not scoring.is_later(e)]
            if stale:
                raise Unsafe(f"{read.value} would not line up with the training data")
        for call in flow.in_step(step, cst.Call):
            if vocabulary.COPIES_ROWS.match(nodes.callee(call)) and rows.roles_in(call) >= {
                "train",
                "test",
            }:
                raise Unsafe("the training and test data are joined again")
            if any("train" in rows.roles_in(each.value) for each in call.args):
                _check_keywords(rows, call)
        slices = flow.in_step(step, cst.Slice) if is_ordered else []
        if any("train" in rows.roles_in(each) for each in slices):
            raise Unsafe("the length of the training data says where the test data starts")
