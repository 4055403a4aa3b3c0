"""Give the training side to a step that is given the whole data or the test side."""

from collections.abc import Iterator
from contextlib import suppress

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.block import Block
from flake8_adaptivity.fixes.leaks.editing import Edit, require
from flake8_adaptivity.fixes.leaks.rows import Rows
from flake8_adaptivity.fixes.leaks.splits import Split, splits_in, trains_on_test_rows
from flake8_adaptivity.fixes.leaks.steps import (
    Step,
    applied,
    changes_for_unseen_rows,
    is_kept_by,
    steps_in,
)
from flake8_adaptivity.fixes.script import Proposal, Script, Unsafe


def given_training_side(
    script: Script, line: cst.SimpleStatementLine, holdout: cst.CSTNode | None
) -> Iterator[Proposal]:
    """Of an earlier split, the nearest first, or of the next one, which then moves up."""
    for block in Block.around(script, line):
        at, steps = block.index(line), steps_in(block, line)
        steps = [each for each in steps if each.kind != "statistic"] or steps
        if not steps or any(each.kind not in ("fit", "transform", "statistic") for each in steps):
            return
        rows = Rows(block, at + 1)
        for split in [
            *splits_in(block, 0, at)[::-1],
            *splits_in(block, at + 1, len(block.lines))[:1],
        ]:
            with suppress(Unsafe):
                require(not trains_on_test_rows(block, split, holdout))
                yield _proposal(block, rows, split, steps)


def _proposal(block: Block, rows: Rows, split: Split, steps: list[Step]) -> Proposal:
    at, edit = block.index(steps[0].call), Edit(block)
    splits = [split]
    if split.stop:  # Features and labels are sliced one by one.
        stop, later = nodes.spelling(split.stop), splits_in(block, split.at, at)
        splits = [each for each in later if each.stop and nodes.spelling(each.stop) == stop]
        require(splits)
    between = [*range(splits[-1].at + 1, at), *range(at + 1, split.at)]
    between = [each for each in between if not all(is_kept_by(s, block.lines[each]) for s in steps)]
    changed = {name for each in between for name in block.writes(each, each + 1)}
    if not nodes.only_statement(block.lines[at]):
        changed |= block.writes(at, at + 1)
    pairs = {
        nodes.spelling(other): train
        for each in splits
        for others in (each.arrays, each.test)
        for other, train in zip(others, each.train, strict=False)
    }
    for step in steps:
        edit.changes.update(changes_for_unseen_rows(block, step))
        for data in step.data:
            found = nodes.occurrences(data, pairs)
            require(found and all(rows[each].rows == rows[data].rows for each in found))
            require(rows[data].kind != "groups" and "_" not in nodes.variables(*found.values()))
            require(not changed & nodes.variables(*found, *found.values()))
            edit.changes.update(found)
        if step.kind == "transform":  # What it was given still comes out.
            require(len(steps) == 1 and at > split.at)
            fit = cst.Attribute(
                nodes.changed(nodes.owner(step.call), edit.changes), cst.Name("fit")
            )
            fitted = nodes.changed(step.call, edit.changes).with_changes(func=fit)
            edit.changes[step.call] = applied(step, fitted, step.data[0])
    if at < split.at:
        call = cst.ensure_type(split.call, cst.Call)
        require(not block.writes(at, split.at) & nodes.variables(*call.args))
        require(not block.mentions(at, split.at) & split.variables)
        edit.before[at].append(block.lines[split.at])
        edit.import_before(call.func, at, split.at)
        edit.remove(split.at, keep_comments=False)
    return edit.proposal("Fit on the training rows")
