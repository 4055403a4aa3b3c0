"""Decide by the validation score, where a region takes one already next to the test score."""

from collections.abc import Collection, Sequence

import libcst as cst

from flake8_adaptivity.fixes.loaders import rescoring
from flake8_adaptivity.fixes.loaders.loader import Loader
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import labels, trees
from flake8_adaptivity.fixes.steering.edits import Edits, code_with
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node


def swap(
    region: Region, validation: Loader, route: Sequence[Node], path: Collection[Node], edits: Edits
) -> None:
    """Only the steps on the `path` of the decision change. The test score is still reported."""
    flow = region.flow
    scoring = flow.step_of(next(each for each in route if each in region))
    twin = _twin(region, scoring, validation)
    function = flow.function_of(twin.value.func) if isinstance(twin.value, cst.Call) else None
    if function and not rescoring.only_scores(flow, function, ()):
        raise Unsafe("the function that scores does more")
    made = [[e for e in flow.made[step] if e.kind == "assignment"] for step in (scoring, twin)]
    if len(made[0]) != len(made[1]):
        raise Unsafe("the two scores are not alike")
    deciding = {flow.step_of(each) for each in path}
    switched = {}
    for old, new in zip(*made, strict=True):
        for read in flow.readers(old):
            step = flow.step_of(read)
            if _decides(flow, step, deciding):
                if flow.sources(read) != {old} or new not in flow.live(new.name, step):
                    raise Unsafe(f"{new.name} is not known where {old.name} is acted on")
                switched[read] = new.name
    if not switched:
        raise Unsafe("the test score is not acted on by name")
    for read, name in switched.items():
        edits.rename(read, name)
    labels.relabel(region.rows, switched, list(dict.fromkeys(map(flow.step_of, switched))), edits)


def _twin(region: Region, scoring: Node, validation: Loader) -> cst.Assign:
    """The assignment that makes the same call with the validation loader."""
    flow = region.flow
    if isinstance(scoring, cst.Assign):
        reads = [each for each in flow.reads[scoring] if each.value == region.test.name]
        wanted = code_with(flow.script, scoring.value, dict.fromkeys(reads, validation.name))
        for step in flow.steps_in(region.statement) if reads else ():
            if isinstance(step, cst.Assign) and flow.script.code(step.value) == wanted:
                return step
    raise Unsafe("the validation data is scored in another way")


def _decides(flow: Flow, step: Node, deciding: Collection[Node]) -> bool:
    """Whether it is a decision, or sets the bar for the next one."""
    if step in deciding:
        return True
    compared = {e.value for each in deciding if trees.is_step(each) for e in flow.reads[each]}
    return any(each.kind == "assignment" and each.name in compared for each in flow.made[step])
