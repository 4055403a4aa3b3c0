"""The steps that steer by the test set, and all that has to change with them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming, trees, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits, code_with
from flake8_adaptivity.fixes.steering.flow import Binding
from flake8_adaptivity.fixes.steering.rows import Rows
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names

# The variables that hold some data at one place, with their bindings there.
Data = dict[str, frozenset[Binding]]


@dataclass
class Scoring:
    """What it takes to score validation data that is there just before the statement `at`.

    The `steps` change to it from the `test_data`. What they use besides is made from the test
    data later on: it changes too if nothing else uses it, and is otherwise among the `copies`.
    """

    rows: Rows
    at: cst.BaseStatement
    steps: list[Node]
    test_data: Data = field(default_factory=dict)
    copies: list[Binding] = field(default_factory=list)
    reads: list[cst.Name] = field(default_factory=list)

    def is_changed(self, binding: Binding) -> bool:
        """Whether it is made by the steps, or by a function that they run."""
        is_given = binding.kind == "parameter" and binding.step is self.rows.flow.scope_of(self.at)
        return not is_given and binding.step in self.rows.flow.steps_run_by(self.steps)

    def is_later(self, binding: Binding) -> bool:
        flow = self.rows.flow
        is_here = flow.owner(binding) is flow.scope_of(self.at) and binding.kind != "parameter"
        return is_here and flow.start(binding.step) >= flow.start(self.at)


def scoring_from(rows: Rows, at: cst.BaseStatement, steering: Iterable[Node]) -> Scoring:
    flow, found = rows.flow, Scoring(rows, at, list(steering))
    reads = [read for step in found.steps for read in flow.reads_by(step)]
    between: list[Binding] = []
    for read in reads:
        held = rows.holding(read, "test")
        later = [each for each in held if found.is_later(each)]
        if held and not later:
            if held != flow.live(read.value, trees.first_step(at)) & held or (
                found.test_data.setdefault(read.value, held) != held
            ):
                raise Unsafe(f"{read.value} is not the same there")
        elif len(later) < len(held):
            raise Unsafe(f"{read.value} changes afterwards")
        for each in later:
            if each.step not in found.steps and each not in between:
                between.append(each)
                reads += _reads_for(rows, each)
    _change_or_copy(found, between)
    found.reads = [read for read in dict.fromkeys(reads) if rows.holding(read, "test")]
    _check(found)
    return found


def _reads_for(rows: Rows, binding: Binding) -> list[cst.Name]:
    flow, value = rows.flow, binding.value
    reads = flow.reads_by(binding.step)
    if value is None or binding.kind != "assignment":
        return reads
    return [e for e in reads if flow.is_within(e, value) or flow.step_of(e) is not binding.step]


def _change_or_copy(found: Scoring, between: list[Binding]) -> None:
    flow = found.rows.flow
    for each in sorted(between, key=lambda each: flow.start(each.step), reverse=True):
        made = [e for e in flow.made[each.step] if "test" in found.rows.roles([e])]
        changed = set(flow.steps_run_by(found.steps)) | {each.step}
        is_unshared = all(flow.step_of(e) in changed for b in made for e in flow.readers(b))
        # Test data stays, for the last score.
        is_data = naming.says_test(each.name) and not _is_prediction(found.rows, each)
        if is_unshared and not is_data:
            found.steps += [each.step] if each.step not in found.steps else []
        else:
            found.copies.insert(0, each)


def _is_prediction(rows: Rows, binding: Binding) -> bool:
    values = [each.value for each in rows.lineage([binding]) if each.value]
    calls = [call for value in values for call in rows.flow.find(value, cst.Call)]
    return any(vocabulary.PREDICTS.match(nodes.callee(call)) for call in calls)


def _check(found: Scoring) -> None:
    rows, flow = found.rows, found.rows.flow
    if not found.test_data:
        raise Unsafe("no variable holds the test data")
    run = flow.steps_run_by(found.steps)
    for function in {flow.scope_of(read) for read in found.reads} - {flow.scope_of(found.at)}:
        assert isinstance(function, cst.FunctionDef)
        if any(flow.step_of(each) not in run for each in flow.mentions(function)):
            raise Unsafe(f"{function.name.value}() also scores the test set for others")
    for step in run:
        if any(_reads_unseen_test_data(rows, step)):
            raise Unsafe("the test data is also reached in another way")
        for call in flow.in_step(step, cst.Call):
            _check_call(rows, call)
    for each in (e for step in found.steps for e in flow.made[step] if "test" in rows.roles([e])):
        if each.name in found.test_data:
            raise Unsafe(f"{each.name} is changed while it steers")
        for step in {flow.step_of(read) for read in flow.readers(each)}.difference(run):
            others = [e for e in flow.reads_by(step) if e.value != each.name]
            if each.kind != "change" or any(rows.holding(read, "test") for read in others):
                raise Unsafe(f"{each.name} is later taken for test data")
    for each in found.copies:
        calls = flow.find(each.value, cst.Call) if each.value else []
        is_simple = isinstance(each.step, cst.Assign) and each.kind == "assignment"
        if not is_simple or each.place is not None:
            raise Unsafe(f"{each.name} cannot be made a second time")
        if any(nodes.callee(call).startswith("fit_") for call in calls):
            raise Unsafe(f"{each.name} comes from a fit to the test data")


def _reads_unseen_test_data(rows: Rows, step: Node) -> Iterator[bool]:
    """Such as `self.y_test` or `data["test"]`, which would be left as they are."""
    for attribute in rows.flow.in_step(step, cst.Attribute):
        yield (names.data_named(attribute.attr.value) or "")[:1] == ("test",)
    for index in rows.flow.in_step(step, cst.Index):
        key = index.value.raw_value if isinstance(index.value, cst.SimpleString) else ""
        yield key != "test" and (names.data_named(key) or "")[:1] == ("test",)


def _check_call(rows: Rows, call: cst.Call) -> None:
    """Features and labels must change together, and no model may be fitted to either."""
    name, given = nodes.callee(call), nodes.positional(call)
    if name.startswith(("fit", "partial_fit")) and given and "test" in rows.roles_in(given[0]):
        raise Unsafe("something is fitted to the test data")
    pairs = [given[:2]] if vocabulary.METRICS.match(name) and name != "auc" else []
    if vocabulary.TRAINS.match(name):
        tuples = [each for arg in call.args for each in rows.flow.find(arg, cst.Tuple)]
        pairs += [[element.value for element in each.elements[:2]] for each in tuples]
    for pair in pairs:
        sides = ["test" in rows.roles_in(e) for e in pair if not isinstance(e, cst.BaseString)]
        if len(set(sides)) > 1 and not rows.flow.function_of(call.func):
            raise Unsafe("the labels of the test data are not in a variable of their own")


def switch(found: Scoring, validation: dict[str, str], edits: Edits) -> set[cst.Name]:
    """Have the steps read `validation`, by the test data's names. Gives the names that change."""
    flow, spelled = found.rows.flow, dict(validation)
    for each in found.copies:
        if each.name not in spelled:
            spelled[each.name] = naming.for_validation(edits, each.name)
    copied = {each.step for each in found.copies}
    switched: dict[Node, str] = {}
    for read in found.reads:
        held = found.rows.holding(read, "test")
        is_new = [not found.is_later(each) or each in found.copies for each in held]
        if all(is_new):
            switched[read] = spelled[read.value]
        elif any(is_new):
            raise Unsafe(f"{read.value} may hold either data")
    for each in found.copies:
        assert each.value is not None
        labels = [e for e in flow.find(each.value, cst.SimpleString) if naming.test_words(e.value)]
        if labels and not isinstance(each.value, cst.List | cst.Tuple):
            raise Unsafe(f"{each.name} is made with something else of the test set's")
        values = switched | {label: naming.relabelled(label.value) for label in labels}
        code = code_with(flow.script, each.value, values)
        edits.after(flow.statements_around(each.step)[0], f"{spelled[each.name]} = {code}")
    changed = {e for e in found.reads if e in switched and flow.step_of(e) not in copied}
    for read in changed:
        edits.rename(read, switched[read])
    return changed
