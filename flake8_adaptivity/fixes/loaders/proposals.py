"""Steer by a validation loader, where a PyTorch loader serves the test data."""

import logging
from collections.abc import Iterator, Sequence

import libcst as cst

from flake8_adaptivity.fixes.loaders import carving, final, functions, relabelling, switching
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.script import Proposal, Script
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node, Unsafe
from flake8_adaptivity.results import Finding, Location, Steering

_log = logging.getLogger(__name__)


def use_validation_loader(script: Script, finding: Finding) -> Iterator[Proposal]:
    """Each loop on the way to the score is tried as the code that steers, the outermost first."""
    steering = finding.steering
    cause = next((each for each in steering.scores if each.is_cause), None)
    if cause is None:
        return
    flow = Flow(script)
    route = _route(flow, cause.calls)
    for at, call in enumerate(route):
        around = flow.statements_around(call)
        is_deeper = any(flow.loops_around(each) for each in route[at + 1 :])
        for statement in flow.loops_around(call)[::-1] or around[:is_deeper]:
            try:
                yield _proposal(Region(flow, statement, steering.variables), steering, route)
            except Unsafe as reason:
                _log.debug("no fix at line %d: %s", flow.start(statement)[0], reason)


def _route(flow: Flow, calls: Sequence[Location]) -> list[Node]:
    return [node for node in map(flow.script.node_at, calls) if node is not None]


def _proposal(region: Region, steering: Steering, route: list[Node]) -> Proposal:
    flow, edits = region.flow, Edits(region.flow.script)
    switched = switching.reads_of_test_data(region)
    title, loader = _validation_loader(region, edits)
    for read, (node, code) in switched.items():
        if code == "{}":
            edits.rename(read, loader)
        else:
            edits.replace(node, code.format(loader))
    results = relabelling.Results(region, switched)
    relabelling.relabel(results, edits)
    needed = []
    if not _is_scored_later(region, steering):
        picks = [found for each in steering.picks if (found := _route(flow, each))]
        needed = final.add(results, route, picks, edits)
    functions.separate(region, needed, edits)
    return Proposal(title, edits.module())


def _validation_loader(region: Region, edits: Edits) -> tuple[str, str]:
    """The fix's title, and the loader's name."""
    if existing := region.validation():
        if any(each.name == existing.name for each in region.others):
            raise Unsafe("the validation data is scored there already")
        flow = region.flow
        members = (e for step in region.steps for e in flow.in_step(step, cst.Attribute))
        if any(each.attr.value == "dataset" for each in members) and existing.picks_rows():
            raise Unsafe(f"{existing.name} has fewer rows than its data set")
        return "Steer by the validation loader", existing.name
    carved = carving.carve(region.train, region.test, edits, region.statement)
    switching.resize_training(region, carved.training, edits)
    return "Split a validation loader from the training data, and steer by it", carved.loader


def _is_scored_later(region: Region, steering: Steering) -> bool:
    """Whether a test score outside the region depends on its choice already."""
    flow = region.flow
    return any(
        not any(flow.is_within(call, region.statement) for call in _route(flow, each.calls))
        for each in steering.scores
        if each.is_steered and not each.steers
    )
