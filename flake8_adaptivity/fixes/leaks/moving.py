"""Split first: run the steps on the training side, and apply what they learn to the test side."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.chain import Chain
from flake8_adaptivity.fixes.leaks.editing import Edit, require, statement, without_last_comment
from flake8_adaptivity.fixes.leaks.libraries import calls, entry
from flake8_adaptivity.fixes.leaks.splits import Leak
from flake8_adaptivity.fixes.leaks.steps import (
    Step,
    applied,
    changes_for_unseen_rows,
    constructor,
    name_for,
    steps_in,
)
from flake8_adaptivity.fixes.script import Proposal, Unsafe


def moved_after_split(leak: Leak) -> Iterator[Proposal]:
    return _proposals(leak, lifts_split=False)


def split_moved_up(leak: Leak) -> Iterator[Proposal]:
    """The steps stay, so what shows their results in between can show the training side."""
    return _proposals(leak, lifts_split=True)


def _proposals(leak: Leak, lifts_split: bool) -> Iterator[Proposal]:
    """With as many of the earlier steps as can go along."""
    first = leak.block.index(leak.reported[0].call)
    starts = {leak.block.index(each.call) for each in leak.steps} if leak.split.test else ()
    for start in sorted(each for each in starts if each <= first < leak.split.at):
        with suppress(Unsafe):
            yield _Move(Chain(leak, start)).proposal(lifts_split)
            return


class _Move:
    def __init__(self, chain: Chain) -> None:
        self._chain, self._block, self._split = chain, chain.leak.block, chain.leak.split
        self._call = cst.ensure_type(self._split.call, cst.Call)
        self._edit = Edit(self._block)

    def proposal(self, lifts_split: bool) -> Proposal:
        chain, edit = self._chain, self._edit
        for step in (step for at in chain.links for step in chain.steps(at)):
            edit.changes.update(changes_for_unseen_rows(self._block, step))
        edit.changes.update({each: array.source for each, array in chain.uses(self._call).items()})
        if lifts_split:
            self._lift_split()
        else:
            require(not chain.shown)
            above, cell = chain.start - 1, self._block.cell
            if self._is_made_just_before() and cell(above) == cell(self._split.at):
                edit.after[self._split.at].append(
                    nodes.changed(self._block.lines[above], edit.changes)
                )
                edit.remove(above, keep_comments=False)
        for at in chain.links:
            edit.after[at if lifts_split else self._split.at] += self._for_both_sides(at)
            edit.remove(at, keep_comments=False)
        what = "Resample only the training rows" if chain.resamples else "Fit on the training rows"
        return edit.proposal(f"{what}, after the split")

    def _lift_split(self) -> None:
        chain, block, split, edit = self._chain, self._block, self._split, self._edit
        needed = nodes.variables(*nodes.changed(self._call, edit.changes).args)
        start = chain.start - self._is_made_just_before()
        for at in set(range(start, split.at)) - set(chain.links):
            require(not block.mentions(at, at + 1) & split.variables)
            require(not block.writes(at, at + 1) & needed)
        edit.before[start].append(nodes.changed(block.lines[split.at], edit.changes))
        edit.import_before(self._call.func, start, split.at)
        edit.remove(split.at, keep_comments=False)
        rows = chain.leak.rows
        whole = {rows[each].rows for each in split.arrays} | {
            rows[a.source].rows for a in chain.arrays
        }
        for at, uses in chain.shown.items():
            edit.changes.update({each: chain.sides(array)[0] for each, array in uses.items()})
            # One side would not fit beside an array that is still whole, as in a plot by label.
            inside = {part for each in uses for part in nodes.walk(each)}
            names = (each for each in block.parts(block.lines[at]) if isinstance(each, cst.Name))
            require(
                not uses or all(each in inside or rows[each].rows not in whole for each in names)
            )

    def _is_made_just_before(self) -> bool:
        """Whether the statement above the first step only makes its object, and belongs with it."""
        start, block = self._chain.start, self._block
        owners = [
            nodes.root(each.call) for each in self._chain.steps(start) if each.kind != "statistic"
        ]
        match nodes.assignments(block.lines[start - 1]) if start else []:
            case [(cst.Name(value=name), cst.Call() as made)] if name in owners:
                return not nodes.variables(made) & block.writes(start, self._split.at + 1)
        return False

    def _for_both_sides(self, at: int) -> list[cst.BaseStatement]:
        line, steps = self._block.lines[at], self._chain.steps(at)
        train, test = ({**self._edit.changes, **self._on_side(at, side)} for side in (0, 1))
        value = getattr(nodes.only_statement(line), "value", line)
        if not self._chain.gives_rows(value) or any(each.kind == "resample" for each in steps):
            return [nodes.changed(line, train)]
        named: dict[str, str] = {}
        statistics = [each for each in steps if each.kind == "statistic"]
        for step in statistics + [each for each in reversed(steps) if each not in statistics]:
            self._learn_once(step, train, test, named)
        lines: list[cst.BaseStatement] = [statement(f"{n} = {text}") for text, n in named.items()]
        for each in (nodes.changed(line, train), without_last_comment(nodes.changed(line, test))):
            lines.append(each.with_changes(leading_lines=[]))
        above = cst.ensure_type(line, cst.SimpleStatementLine).leading_lines
        return [lines[0].with_changes(leading_lines=above), *lines[1:]]

    def _learn_once(
        self, step: Step, train: nodes.Changes, test: nodes.Changes, named: dict[str, str]
    ) -> None:
        """`named` gets the variables that must be set first, by their code."""

        def name(node: cst.CSTNode, wanted: str) -> cst.Name:
            text = nodes.code(nodes.changed(node, train))
            # Equal statistics can share a variable. Objects that are made alike cannot.
            require(text not in named or step.kind == "statistic")
            named[text] = named.get(text) or self._edit.name(wanted)
            return cst.Name(named[text])

        if step.kind == "statistic":
            require(all(each.kind == "statistic" for each in steps_in(self._block, step.call)))
            train[step.call] = test[step.call] = name(step.call, name_for(step))
            return
        if step.kind == "function":
            owner: cst.BaseExpression = name(self._object_for(step), "scaler")
            fit = cst.Attribute(owner, cst.Name("fit_transform"))
            train[step.call] = lambda call: call.with_changes(func=fit)
        elif isinstance(owner := nodes.owner(step.call), cst.Call):
            variable = name(owner, name_for(step, constructor(self._block, owner)))
            train[owner] = variable
            owner = variable
        test[step.call] = applied(step, owner, nodes.changed(step.data[0], test))

    def _object_for(self, step: Step) -> cst.Call:
        """The class wants a table, where the function takes a single column too."""
        script, function, split = self._block.script, step.call.func, self._split
        array = self._chain.links[self._block.index(step.call)].get(step.data[0])
        require(array and self._chain.sides(array)[0] is split.train[0] and len(split.arrays) > 1)
        wanted = entry(script, step.call, "classes")
        if isinstance(function, cst.Attribute):
            return cst.Call(function.with_changes(attr=cst.Name(wanted)))
        module = script.qualified_names(step.call).pop().rpartition(".")[0]
        scope = script.scopes[function]
        known = {each.name for each in scope.get_qualified_names_for(wanted)} if scope else set()
        if known == {f"{module}.{wanted}"} and wanted not in self._block.writes(
            self._chain.start, len(self._block.lines)
        ):
            return cst.Call(cst.Name(wanted))
        name = self._edit.name(wanted)
        alias = "" if name == wanted else f" as {name}"
        self._edit.before[self._chain.start].append(
            statement(f"from {module} import {wanted}{alias}")
        )
        return cst.Call(cst.Name(name))

    def _on_side(self, at: int, side: int) -> nodes.Changes:
        uses = self._chain.links[at]
        changes: nodes.Changes = {each: self._chain.sides(uses[each])[side] for each in uses}
        for call in nodes.calls_in(self._block.lines[at]):
            inside = [each for each in nodes.walk(call) if each in uses]
            if inside and calls(self._block.script, call, "to_frame"):
                # A new frame keeps its side's index, and so still lines up with the labels.
                require(self._chain.leak.rows[inside[0]].kind == "frame")
                require(len(nodes.positional(call)) < 2)
                index = f"{nodes.code(changes[inside[0]])}.index"
                changes[call] = partial(nodes.with_keyword, name="index", value=index)
        return changes
