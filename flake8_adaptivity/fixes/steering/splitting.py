"""The code of a new split, made in the manner of the script's own."""

from collections.abc import Iterable
from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits, call_statement, code_with
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.rows import Rows, split_of
from flake8_adaptivity.fixes.steering.scoring import Scoring
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names

_SHARE = 0.2
_SPLITTER = "sklearn.model_selection.train_test_split"


class Part(NamedTuple):
    """A variable of training data, and the names of its two sides."""

    name: str
    rest: str
    held_out: str
    bindings: frozenset[Binding]


def split(scoring: Scoring, parts: list[Part], edits: Edits) -> None:
    rows, flow = scoring.rows, scoring.rows.flow
    held = [each for part in parts for each in part.bindings]
    if any(vocabulary.GROUP_SPLITTERS.match(each) for each in _calls_behind(scoring, held)):
        raise Unsafe("the rows are split by group")
    shuffled = is_shuffled(scoring, held)
    known = [is_frame(rows, e.bindings) or _is_array(rows, e.bindings) for e in parts]
    if _imported(flow, "sklearn") or (shuffled and not all(known)):
        _with_sklearn(scoring, parts, shuffled, edits)
    else:
        _by_hand(scoring, parts, shuffled, edits)


def is_shuffled(scoring: Scoring, held: Iterable[Binding]) -> bool:
    """As the test set was. Data that came in two parts is, unless it looks like a time series."""
    rows, flow, held = scoring.rows, scoring.rows.flow, list(held)
    if own := _own_splits(rows, held):
        given = [nodes.argument(each, "shuffle") for each in own]
        return all(each is None or nodes.is_name(each, "True") for each in given)
    if any(map(vocabulary.SHUFFLES.match, _calls_behind(scoring, held))):
        return True
    called = map(nodes.callee, flow.find(flow.script.module, cst.Call))
    if any(map(vocabulary.OVER_TIME.match, called)):
        return False
    return not any(_is_cut_from_more(flow, root) for root in rows.roots(held))


def _is_cut_from_more(flow: Flow, root: Binding) -> bool:
    """Whether its rows are picked by a slice or a mask, here or in the function that returns it."""
    function = flow.function_of(root.value.func) if isinstance(root.value, cst.Call) else None
    for each in flow.find(function or root.value or root.node, cst.Subscript):
        first = each.slice[0].slice
        if isinstance(first, cst.Slice) and (first.lower or first.upper):
            return True
        if isinstance(first, cst.Index) and flow.find(first, cst.Comparison):
            return True
    return False


def _own_splits(rows: Rows, held: Iterable[Binding]) -> list[cst.Call]:
    found = []
    for each in rows.lineage(held):
        function = (
            rows.flow.function_of(each.value.func) if isinstance(each.value, cst.Call) else None
        )
        calls = rows.flow.find(function, cst.Call) if function else [split_of(each)]
        found += [call for call in calls if call and vocabulary.SPLITS.match(nodes.callee(call))]
    return found


def _calls_behind(scoring: Scoring, held: list[Binding]) -> set[str]:
    """What is called to pick the rows of the training data, or by the variables that pick them."""
    flow, found = scoring.rows.flow, set()
    pending = [(root, 0) for root in scoring.rows.roots(held)]
    for each, depth in pending:
        steps = flow.steps_run_by([each.step]) if each.kind != "parameter" else []
        found |= {nodes.callee(call) for step in steps for call in flow.in_step(step, cst.Call)}
        for read in flow.reads[each.step] if depth < 2 and steps else ():
            pending += [(source, depth + 1) for source in flow.sources(read)]
    return found


def is_frame(rows: Rows, held: Iterable[Binding]) -> bool:
    values = [each.value for each in held if each.kind != "change"]
    return bool(values) and all(_makes(rows.flow, each, "frame") for each in values)


def _is_array(rows: Rows, held: Iterable[Binding]) -> bool:
    return all(_makes(rows.flow, each.value, "array") for each in held if each.kind != "change")


def _makes(flow: Flow, value: Node | None, kind: str, depth: int = 0) -> bool:
    """Whether the value is known to be a "frame" of pandas, or an "array" of numpy."""
    name, inner = nodes.callee(value), None
    if depth > 20:
        return False
    if isinstance(value, cst.Name):
        made = [each.value for each in flow.sources(value) if each.kind != "change"]
        return bool(made) and all(_makes(flow, each, kind, depth + 1) for each in made)
    if vocabulary.FRAME_LOADS.match(name):
        return kind == "frame" and not _imported(flow, "polars")
    is_values = isinstance(value, cst.Attribute) and value.attr.value == "values"
    if is_values or vocabulary.ARRAY_MAKERS.match(name) or name == "to_categorical":
        return kind == "array"
    if isinstance(value, cst.Subscript | cst.Attribute):
        inner = value.value
    elif isinstance(value, cst.BinaryOperation):
        inner = value.left
    elif isinstance(value, cst.Call):
        if any(each.startswith("numpy.") for each in flow.script.qualified_names(value.func)):
            return kind == "array" and not any(
                _makes(flow, each, "frame", depth + 1) for each in nodes.positional(value)
            )
        if vocabulary.KEEPS_FRAMES.match(name) or name in ("reshape", "ravel", "flatten"):
            inner = nodes.receiver(value)
    return inner is not None and _makes(flow, inner, kind, depth + 1)


def _imported(flow: Flow, package: str) -> bool:
    for step in flow.steps:
        modules = [each.name for each in step.names] if isinstance(step, cst.Import) else []
        if isinstance(step, cst.ImportFrom) and step.module:
            modules = [step.module]
        if any(nodes.is_name(nodes.base_name(each), package) for each in modules):
            return True
    return False


def spelling(flow: Flow, edits: Edits, at: cst.BaseStatement, wanted: str, alias: str = "") -> str:
    """How a dotted name is written at a statement. It is imported if no import gives it there."""
    for step in flow.steps:
        if not isinstance(step, cst.Import | cst.ImportFrom) or not _runs_before(flow, step, at):
            continue
        package = flow.script.code(step.module) + "." if getattr(step, "module", None) else ""  # type: ignore[union-attr,arg-type]
        for each in () if isinstance(step.names, cst.ImportStar) else step.names:
            given, name = package + each.evaluated_name, each.evaluated_alias or each.evaluated_name
            is_rebound = any(other.name == name for other in flow.bindings)
            if f"{wanted}.".startswith(f"{given}.") and given != "sklearn" and not is_rebound:
                return name + wanted.removeprefix(given)
    package, _, last = wanted.rpartition(".")
    is_same = any(  # A later cell may import it too.
        wanted in flow.script.qualified_names(read)
        for step in flow.steps
        for read in flow.reads[step]
        if read.value == last
    )
    name = last if is_same and not alias else edits.new_name(alias or last)
    line = f"from {package} import {last}" if package else f"import {last}"
    edits.add_import(flow, line if name == last else f"{line} as {name}", at)
    return name


def _runs_before(flow: Flow, step: Node, at: Node) -> bool:
    block = flow.parents[flow.statements_around(step)[0]]
    return flow.is_within(at, block) and flow.start(step) < flow.start(at)


def _with_sklearn(scoring: Scoring, parts: list[Part], shuffled: bool, edits: Edits) -> None:
    flow = scoring.rows.flow
    arguments = [*(each.name for each in parts), f"test_size={_SHARE}"]
    arguments.append("random_state=0" if shuffled else "shuffle=False")
    if shuffled and (strata := _strata(scoring.rows, parts)):
        arguments.append(f"stratify={strata}")
    sides = ", ".join(side for each in parts for side in (each.rest, each.held_out))
    own = _own_splits(scoring.rows, [each for part in parts for each in part.bindings])
    own = [each for each in own if flow.scope_of(each) is flow.scope_of(scoring.at)]
    splitter = (
        flow.script.code(own[0].func) if own else spelling(flow, edits, scoring.at, _SPLITTER)
    )
    head = f"{sides} = {splitter}"
    edits.before(scoring.at, call_statement(flow, scoring.at, head, arguments))


def _strata(rows: Rows, parts: list[Part]) -> str | None:
    """The classes by which the script's own split is stratified, for the training rows."""
    flow, code = rows.flow, rows.flow.script.code
    for own in _own_splits(rows, [each for part in parts for each in part.bindings]):
        strata = nodes.argument(own, "stratify")
        if strata is None or nodes.is_name(strata, "None"):
            continue
        for part in parts:
            sides = [each for each in rows.lineage(part.bindings) if split_of(each) is own]
            for whole in filter(None, map(rows.source_of, sides)):
                is_whole = isinstance(base := nodes.base_name(strata), cst.Name) and base
                if code(whole) == code(strata):
                    return part.name
                if is_whole and is_whole.value == code(whole) and not rows.steps(part.bindings):
                    return code_with(flow.script, strata, {is_whole: part.name})
        labels = [each.name for each in parts if names.part_named(each.name) == "labels"]
        if len(labels) == 1 and names.part_named(code(strata)) == "labels":
            return labels[0]
        raise Unsafe("the classes of the training rows are not at hand")
    return None


def _by_hand(scoring: Scoring, parts: list[Part], shuffled: bool, edits: Edits) -> None:
    rows, at = scoring.rows, scoring.at
    cut, count = edits.new_name("n_fit"), f"len({parts[-1].name})"
    edits.before(at, f"{cut} = int({1 - _SHARE} * {count})")
    sides = [f":{cut}", f"{cut}:"]
    if shuffled:
        order, numpy = edits.new_name("order"), spelling(rows.flow, edits, at, "numpy", "np")
        edits.before(at, f"{order} = {numpy}.random.default_rng(0).permutation({count})")
        sides = [f"{order}[{side}]" for side in sides]
    for part in parts:
        whole = part.name + (".iloc" if is_frame(rows, part.bindings) else "")
        edits.before(at, f"{part.rest}, {part.held_out} = {whole}[{sides[0]}], {whole}[{sides[1]}]")
