"""Where a step is repeated on the test side, apply what it learned from the training side."""

import re
from collections.abc import Iterator
from contextlib import suppress

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.block import Block
from flake8_adaptivity.fixes.leaks.editing import Edit, require, statement
from flake8_adaptivity.fixes.leaks.splits import splits_in
from flake8_adaptivity.fixes.leaks.steps import (
    Step,
    applied,
    changes_for_unseen_rows,
    constructor,
    is_kept_by,
    name_for,
    steps_in,
)
from flake8_adaptivity.fixes.script import Proposal, Script, Unsafe

_HELD_OUT = re.compile("test|validation|valid|val", re.IGNORECASE)
_FITS = ("fit", "transform")


def not_refitted(script: Script, line: cst.SimpleStatementLine) -> Iterator[Proposal]:
    block = next(Block.around(script, line))
    steps = steps_in(block, line)
    with suppress(Unsafe):
        if fits := [each for each in steps if each.kind in _FITS]:
            yield _with_fitted_object(block, fits[0])
        elif steps and all(each.kind == "statistic" for each in steps):
            yield _with_shared_statistics(block, steps)


def _on_training_side(script: Script, node: cst.BaseExpression) -> cst.BaseExpression:
    """With the training side for each other side: by a split, or failing that by their names."""
    pairs: dict[str, cst.BaseExpression] = {}
    for name in nodes.variables(node):
        other = _HELD_OUT.sub(_train_in_same_case, name)
        if other != name and script.is_taken(other):
            pairs[name] = cst.Name(other)
    for block in reversed(list(Block.around(script, node))):
        for split in splits_in(block, 0, block.index(node)):
            pairs.update(zip(map(nodes.spelling, split.test), split.train, strict=False))
    found = nodes.occurrences(node, pairs)
    require(found)
    return nodes.changed(node, found)


def _train_in_same_case(match: re.Match[str]) -> str:
    return "TRAIN" if match[0].isupper() else "Train" if match[0][0].isupper() else "train"


def _steps_above(block: Block, step: Step) -> Iterator[Step]:
    """From the nearest, without those that may not have run."""
    for line in reversed(block.lines[: block.index(step.call)]):
        yield from steps_in(block, line) if nodes.only_statement(line) else ()


def _variable_of(block: Block, step: Step) -> cst.Name | None:
    """The variable that the step's own statement gives its result to."""
    pairs = nodes.assignments(block.lines[block.index(step.call)])
    targets = (target for target, value in pairs if value is step.call)
    return next((each for each in targets if isinstance(each, cst.Name)), None)


def _is_twin(block: Block, step: Step, twin: Step) -> bool:
    """Whether an object that is made alike is fitted on the training side's counterpart."""
    if twin.kind not in _FITS:
        return False
    owners = (nodes.owner(each.call) for each in (step, twin))
    made = {nodes.spelling(constructor(block, each) or each) for each in owners}
    wanted = _on_training_side(block.script, step.data[0])
    return len(made) == 1 and nodes.spelling(wanted) == nodes.spelling(twin.data[0])


def _with_fitted_object(block: Block, step: Step) -> Proposal:
    twin = next((each for each in _steps_above(block, step) if _is_twin(block, step, each)), None)
    if twin is None:
        raise Unsafe
    edit, first, last = Edit(block), block.index(twin.call), block.index(step.call)
    edit.changes.update(changes_for_unseen_rows(block, twin))
    fitted, owner = _named_object(edit, twin), nodes.owner(step.call)
    is_same = nodes.spelling(owner) == nodes.spelling(fitted)
    made = block.definition(owner) if isinstance(owner, cst.Name) else None
    if not is_same and not isinstance(owner, cst.Call):
        require(made and not block.later_reads(nodes.root(owner), last + 1))
    for at in range(first + 1, last):
        line, others = block.lines[at], steps_in(block, block.lines[at])
        if not others and [value for _, value in nodes.assignments(line)] == [made]:
            require(is_same or nodes.root(owner) not in block.mentions(at + 1, last))
            edit.remove(at)
        elif nodes.root(fitted) in block.writes(at, at + 1):
            # A refit on the validation side must go too, or the test side would get that one.
            require([each.kind for each in others] == ["transform"] and nodes.only_statement(line))
            require(_is_twin(block, others[0], twin))
            edit.changes[others[0].call] = applied(others[0], fitted, others[0].data[0])
    edit.changes[step.call] = applied(step, fitted, step.data[0])
    kept = _variable_of(block, step)
    is_alone = isinstance(block.script.parents[step.call], cst.Expr)
    if step.kind == "fit" and (is_alone or (kept and kept.value == nodes.code(fitted))):
        require(
            nodes.only_statement(block.lines[last])
            and len(nodes.assignments(block.lines[last])) < 2
        )
        edit.remove(last)
    elif step.kind == "fit":  # Not every `fit` gives its object back, unless it is used as one.
        require(isinstance(owner, cst.Call) or not kept)
    return edit.proposal("Apply what was fitted on the training rows")


def _named_object(edit: Edit, step: Step) -> cst.BaseExpression:
    owner = nodes.owner(step.call)
    if not isinstance(owner, cst.Call):
        return owner
    if step.kind == "fit" and (kept := _variable_of(edit.block, step)):
        return kept
    name, made = edit.name(name_for(step, owner)), nodes.changed(owner, edit.changes)
    edit.before[edit.block.index(step.call)].append(statement(f"{name} = {nodes.code(made)}"))
    edit.changes[owner] = cst.Name(name)
    return cst.Name(name)


def _with_shared_statistics(block: Block, steps: list[Step]) -> Proposal:
    edit, names, last = Edit(block), {}, block.index(steps[0].call)
    for step in steps:
        changes_for_unseen_rows(block, step)
        wanted = _on_training_side(block.script, step.call)
        spelled = nodes.spelling(wanted)
        twin = next(
            (e for e in _steps_above(block, step) if nodes.spelling(e.call) == spelled), None
        )
        if _is_as_it_was(block, nodes.variables(wanted) - nodes.variables(step.call), twin, step):
            edit.changes[step.call] = wanted
            continue
        if twin is None:
            raise Unsafe
        first, kept, own = (
            block.index(twin.call),
            _variable_of(block, twin),
            _variable_of(block, step),
        )
        if kept and kept.value not in block.writes(first + 1, last):
            edit.changes[step.call] = kept
            if own and own.value == kept.value and len(nodes.assignments(block.lines[last])) == 1:
                edit.remove(last)
            continue
        if twin not in names:
            names[twin] = cst.Name(edit.name(name_for(twin)))
            edit.before[first].append(statement(f"{names[twin].value} = {nodes.code(twin.call)}"))
        edit.changes.update(nodes.occurrences(block.lines[first], {spelled: names[twin]}))
        edit.changes[step.call] = names[twin]
    return edit.proposal("Use the statistics of the training rows")


def _is_as_it_was(block: Block, side: set[str], twin: Step | None, step: Step) -> bool:
    """Whether the training side is unchanged since the twin, or else since it was made."""
    if twin is None:
        *_, block = Block.around(block.script, step.call)
    for at in reversed(range(block.index(twin.call) if twin else 0, block.index(step.call))):
        line = block.lines[at]
        if not side & block.writes(at, at + 1):
            continue
        pairs = nodes.assignments(line)
        is_new = pairs and all(
            not isinstance(target, cst.Subscript | cst.Attribute)
            and not side & nodes.variables(value)
            for target, value in pairs
        )
        if not twin and (is_new or splits_in(block, at, at + 1)):
            return True
        if not is_kept_by(step, line):
            return False
    return twin is not None
