"""Steer by a validation loader, where a PyTorch loader serves the test data."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import (
    carving,
    final,
    functions,
    keys,
    relabelling,
    swapping,
    switching,
)
from flake8_adaptivity.fixes.loaders.loader import Loader
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.script import Proposal, Script, Unsafe
from flake8_adaptivity.fixes.steering.arrays import flow_of
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.results import Finding, Location, Steering

_log = logging.getLogger(__name__)
_EXISTING = "Steer by the validation loader"
_CARVED = "Split a validation loader from the training data, and steer by it"


def use_validation_loader(script: Script, finding: Finding) -> Iterator[Proposal]:
    """Each loop on the way to the score is tried as the code that steers, the outermost first."""
    steering = finding.steering
    cause = next((each for each in steering.scores if each.is_cause), None)
    if cause is None:
        return
    flow = flow_of(script)
    route = _route(flow, cause.calls)
    for statement in _statements(flow, route):
        try:
            yield _proposal(Region(flow, statement, steering.variables), steering, route)
        except Unsafe as reason:
            _log.debug("no fix at line %d: %s", flow.start(statement)[0], reason)
    for statement in _statements(flow, route):
        with suppress(Unsafe):
            yield Proposal("Name the loaders", keys.name_loaders(flow, statement), prepares=True)
            return


def _statements(flow: Flow, route: list[Node]) -> Iterator[Node]:
    """The loops around each call, or else its statement if it leads to a loop."""
    for at, call in enumerate(route):
        is_deeper = any(flow.loops_around(each) for each in route[at + 1 :])
        yield from flow.loops_around(call)[::-1] or flow.statements_around(call)[:is_deeper]


def _route(flow: Flow, calls: Sequence[Location]) -> list[Node]:
    return [node for node in map(flow.script.node_at, calls) if node is not None]


def _proposal(region: Region, steering: Steering, route: list[Node]) -> Proposal:
    flow, edits = region.flow, Edits(region.flow.script)
    switched = switching.reads_of_test_data(region)
    results = relabelling.Results(region, switched)
    existing = region.validation()
    if existing and any(each.name == existing.name for each in region.others):
        path = [found[-1] for each in steering.path if (found := _route(flow, each))]
        swapping.swap(region, existing, route, path, edits)
    else:
        switching.switch(switched, _validation_loader(region, existing, edits), edits)
        relabelling.relabel(results, edits)
    needed = []
    if not _is_scored_later(region, steering):
        picks = [found for each in steering.picks if (found := _route(flow, each))]
        picks = [each for each in picks if not _is_a_prediction(each[-1])]
        needed = final.add(results, route, picks, edits)
    functions.separate(region, needed, edits)
    return Proposal(_EXISTING if existing else _CARVED, edits.module())


def _is_a_prediction(pick: Node) -> bool:
    """Whether it takes the best class of each row, and no candidate."""
    if not isinstance(pick, cst.Call) or nodes.receiver(pick) is None:
        return False
    axes = [*nodes.positional(pick)[-1:], nodes.argument(pick, "dim"), nodes.argument(pick, "axis")]
    return any(isinstance(each, cst.Integer | cst.UnaryOperation) for each in axes)


def _validation_loader(region: Region, existing: Loader | None, edits: Edits) -> str:
    if existing is None:
        carved = carving.carve(region.train, region.test, edits, region.statement)
        switching.resize_training(region, carved.training, edits)
        return carved.loader
    members = (e for step in region.steps for e in region.flow.in_step(step, cst.Attribute))
    if any(each.attr.value == "dataset" for each in members) and existing.picks_rows():
        raise Unsafe(f"{existing.name} has fewer rows than its data set")
    return existing.name


def _is_scored_later(region: Region, steering: Steering) -> bool:
    """Whether a test score outside the region depends on its choice already."""
    flow = region.flow
    return any(
        not any(flow.is_within(call, region.statement) for call in _route(flow, each.calls))
        for each in steering.scores
        if each.is_steered and not each.steers
    )
