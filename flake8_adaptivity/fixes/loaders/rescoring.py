"""Write the code that takes a region's score once more, on the test loader."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import chosen, libraries
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.loaders.relabelling import VALIDATION, Results
from flake8_adaptivity.fixes.loaders.slicing import Slice, sets_evaluation_mode
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names

_SAYS_VALIDATION = re.compile(r"(?i)(?<![a-z.])val(id(ation|ating)?)?(?![a-z])")


class Score(NamedTuple):
    """Its statements, the variables that they read, and the functions that they need unchanged."""

    lines: list[str]
    reads: list[cst.Name]
    functions: list[Node]


def once_more(
    results: Results, route: Sequence[Node], picks: Sequence[Node], edits: Edits
) -> Score:
    region, flow = results.region, results.flow
    call, *inner = (each for each in route if each in region)
    function = flow.scope_of(inner[0]) if inner else region.home
    if function is region.home or not isinstance(function, cst.FunctionDef):
        part = _slice(results, region.statement, call)
        return Score(_scored(part, edits), part.free(), _called(part))
    if not isinstance(call, cst.Call) or flow.function_of(call.func) is not function:
        raise Unsafe("the score is taken by a callback")
    reads = [each for each in flow.find(call, cst.Name) if flow.is_variable(each)]
    steps = flow.steps_run_by(flow.steps_in(function))
    running = (step for step in steps if not isinstance(step, cst.Global))
    reads += [read for step in running for read in flow.reads[step] if region.is_given(read)]
    if _trains(region, steps, reads):
        # It must build a model of its own, from the settings that were chosen.
        if any(chosen.is_model(flow, e.value) for e in reads) or not flow.returned(function):
            raise Unsafe("the score is taken as a model is trained")
        if any(libraries.calls(each, "saves", "logs") for each in flow.find(function, cst.Call)):
            raise Unsafe("another run would overwrite what is saved")
        if any(flow.step_of(each) in steps for each in picks):
            raise Unsafe("another run would choose by the test set")
    elif not only_scores(flow, function, picks):
        return _by_a_new_function(results, call, _slice(results, function, inner[0]), edits)
    return _by_the_same_call(results, call, function, reads, edits)


def block(flow: Flow, head: str, statements: Sequence[str]) -> str:
    """A compound statement."""
    compound = cst.parse_statement(f"{head} pass\n").with_changes(body=_body(statements))
    return flow.script.code(compound).rstrip("\n")


def _body(statements: Sequence[str]) -> cst.IndentedBlock:
    return cst.IndentedBlock([cst.parse_statement(each + "\n") for each in statements])


def _called(part: Slice) -> list[Node]:
    return list(filter(None, map(part.flow.function_of, part.free())))


def _by_the_same_call(
    results: Results, call: Node, function: cst.FunctionDef, reads: list[cst.Name], edits: Edits
) -> Score:
    flow, region = results.flow, results.region
    step, code = flow.step_of(call), flow.script.code(call)
    is_assigned = isinstance(step, cst.Assign) and step.value is call
    if is_assigned and all(each.kind == "assignment" for each in flow.made[step]):
        part = Slice(flow, region.statement, step, results.switched)
        part.check()
        reads = [each for each in reads + part.free() if each.value not in part.bound]
        return Score(_scored(part, edits), reads, [function, *_called(part)])
    lines = [f'print("Test score:", {code})']
    if _says(flow, function, naming.test_words):
        lines = [code]
    elif not flow.returned(function):
        lines = ['print("Test set:")', code]
    return Score([*_modes(flow, call, region), *lines], reads, [function])


def _by_a_new_function(results: Results, call: cst.Call, part: Slice, edits: Edits) -> Score:
    """It has the scoring part of the one that is called, whose name it takes if that comes free."""
    flow, region, function = results.flow, results.region, part.outer
    assert isinstance(function, cst.FunctionDef)
    name = function.name
    if not naming.says_test(name.value) or any(e not in region for e in flow.mentions(function)):
        name = cst.Name(edits.new_name("score_on_test_set"))
    body = _body(_scored(part, edits))
    new = function.with_changes(name=name, body=body, leading_lines=[], returns=None)
    edits.after(function, "\n\n" + flow.script.code(new).rstrip("\n"))
    reads = [each for each in flow.find(call, cst.Name) if flow.is_variable(each)]
    lines = [*_modes(flow, call, region), flow.script.code(call.with_changes(func=name))]
    return Score(lines, reads + list(filter(region.is_given, part.free())), _called(part))


def _modes(flow: Flow, call: Node, region: Region) -> list[str]:
    """The calls in the region that put a model in evaluation mode before this one."""
    return [
        flow.script.code(each)
        for each in flow.find(region.statement, cst.Call)
        if sets_evaluation_mode(each) and flow.start(each) < flow.start(call)
    ]


def _says(flow: Flow, node: Node, pattern: Callable[[str], object]) -> bool:
    """Whether a text in it, other than a docstring, matches."""
    texts: list[cst.SimpleString | cst.FormattedStringText] = [*flow.find(node, cst.SimpleString)]
    texts += flow.find(node, cst.FormattedStringText)
    return any(pattern(e.value) for e in texts if not isinstance(flow.parents[e], cst.Expr))


def _without_training(flow: Flow, steps: list[Node]) -> list[Node]:
    """Leaves out what a parameter switches on, in a function that both trains and scores."""
    switches = [
        step
        for step in steps
        if isinstance(step, cst.If)
        if any(e.kind == "parameter" for read in flow.reads[step] for e in flow.sources(read))
        if any(libraries.calls(each, "trains") for each in flow.find(step.body, cst.Call))
    ]
    return [e for e in steps if not any(flow.is_within(e, switch.body) for switch in switches)]


def _trains(region: Region, steps: list[Node], reads: Iterable[cst.Name]) -> bool:
    flow = region.flow
    others = {each for loader in region.others for each in loader.bindings}
    calls = (e for step in _without_training(flow, steps) for e in flow.in_step(step, cst.Call))
    reads_others = any(others & flow.sources(read) for read in reads)
    return reads_others or any(libraries.calls(each, "trains") for each in calls)


def only_scores(flow: Flow, function: cst.FunctionDef, picks: Sequence[Node]) -> bool:
    """Whether calling it once more changes nothing, and mislabels nothing."""
    steps = _without_training(flow, flow.steps_run_by(flow.steps_in(function)))
    for step in steps:
        acts = isinstance(step, cst.Expr) and libraries.calls(step.value, "steps", "saves", "logs")
        changed = [s for e in flow.made[step] if e.kind == "change" for s in flow.sources(e.node)]
        is_outer = any(e.kind == "parameter" or e.step not in steps for e in changed)
        declared = {e.name.value for e in step.names} if isinstance(step, cst.Global) else set()
        is_global = any(e.name in declared for each in steps for e in flow.made[each])
        if acts or is_outer or is_global:
            return False
    is_picking = any(flow.step_of(each) in steps for each in picks)
    return not is_picking and not _says(flow, function, _SAYS_VALIDATION.search)


def _slice(results: Results, outer: Node, query: Node) -> Slice:
    """From the last statement at or above the query that goes through the loader."""
    flow = results.flow
    own = flow.made[outer] if isinstance(outer, cst.FunctionDef) else []
    given = [each for each in own if results.bases[each] == VALIDATION]
    loaders = {*results.switched, *(read for each in given for read in flow.readers(each))}
    passes = [
        step
        for step in flow.steps_in(outer)
        if flow.start(step) <= flow.start(query) and flow.scope_of(step) is flow.scope_of(query)
        if any(e in loaders and _is_whole(flow, e) for e in flow.reads[step])
    ]
    if not passes:
        raise Unsafe("it is not clear where the score is taken")
    part = Slice(flow, outer, passes[-1], loaders)
    part.check()
    steps = flow.steps_run_by(step for each in part.kept for step in flow.steps_in(each))
    if _trains(results.region, steps, part.free()):
        raise Unsafe("the score is taken as a model is trained")
    return part


def _is_whole(flow: Flow, read: cst.Name) -> bool:
    """Not a count of its rows, or another summary."""
    parent = flow.parents[read]
    is_passed = isinstance(parent, cst.Arg) and nodes.callee(flow.parents[parent]) != "len"
    is_data = libraries.says(read.value, "loader") or not names.role_in(read.value)
    return (is_passed and is_data) or isinstance(parent, cst.For | cst.CompFor)


def _scored(part: Slice, edits: Edits) -> list[str]:
    """Its statements, and one that prints the score."""
    flow = part.flow
    said = sorted(each for each in part.bound if names.role_in(each) == "validation")
    spelled = {each: edits.new_name(naming.with_role(each, "test")) for each in said}
    if any(_says(flow, each, _SAYS_VALIDATION.search) for each in part.kept):
        raise Unsafe("the last score would be labelled as a validation score")
    if report := part.report():
        return part.code(spelled, [report])
    shown = [
        f'"{_label(word, not at)}:", {part.expression(node, spelled)}'
        for at, (word, node) in enumerate(part.results())
    ]
    if shown:
        return [*part.code(spelled), f"print({', '.join(shown)})"]
    calls = [call for each in part.kept for call in flow.find(each, cst.Call)]
    if not any(vocabulary.PRINTS.match(nodes.callee(each)) for each in calls):
        raise Unsafe("it is not clear what the score is")
    return ['print("Test set:")', *part.code(spelled)]


def _label(name: str, is_first: bool) -> str:
    words = [each for each in name.split("_") if each and not names.role_in(each)]
    return " ".join(["Test" if is_first else "test", *(words or ["score"])])
