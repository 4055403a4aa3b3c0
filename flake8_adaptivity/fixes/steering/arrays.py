"""Steer by a validation set, where variables hold the test data."""

import logging
from collections.abc import Iterator, Sequence
from functools import lru_cache

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Proposal, Script, Unsafe
from flake8_adaptivity.fixes.steering import final, labels, naming, validation, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.rows import Rows
from flake8_adaptivity.fixes.steering.scoring import Scoring, scoring_from, switch
from flake8_adaptivity.fixes.steering.trees import Node, Scope
from flake8_adaptivity.results import Finding, Location, Score

_log = logging.getLogger(__name__)
flow_of = lru_cache(maxsize=1)(Flow)


def use_validation_data(script: Script, finding: Finding) -> Iterator[Proposal]:
    """One validation set serves all that steers by the holdout or, failing that, this cause."""
    scores = finding.steering.scores
    cause = [each for each in scores if each.is_cause]
    if not cause:
        return
    case = _Case(flow_of(script), finding)
    steering = [each for each in scores if each.steers]
    for group in (steering, cause)[: 1 + (steering != cause)]:
        for home in dict.fromkeys(map(case.flow.scope_of, case.route(cause[0].calls))):
            try:
                yield from case.proposals(group, home)
            except Unsafe as reason:
                _log.debug("no fix: %s", reason)


class _Case:
    def __init__(self, flow: Flow, finding: Finding) -> None:
        self.flow, self.steering = flow, finding.steering
        self._nodes: dict[Location, Node | None] = {}
        queries = {self._node(each.calls[-1]) for each in self.steering.scores}
        self.rows = Rows(flow, self.steering.variables, {each for each in queries if each})

    def _node(self, location: Location) -> Node | None:
        if location not in self._nodes:
            self._nodes[location] = self.flow.script.node_at(location)
        return self._nodes[location]

    def route(self, calls: Sequence[Location]) -> list[Node]:
        """The calls that lie in this file."""
        return [node for node in map(self._node, calls) if node is not None]

    def _in(self, home: Scope, calls: Sequence[Location]) -> Node | None:
        return next((e for e in self.route(calls) if self.flow.scope_of(e) is home), None)

    def proposals(self, group: list[Score], home: Scope) -> Iterator[Proposal]:
        """With the validation data made in the function `home`, at the last place that will do."""
        self._check_reach(group, home)
        steps = self._steps(group, home)
        for title, source in validation.SOURCES.items():
            for at in self._places(steps):
                edits = Edits(self.flow.script)
                try:
                    scoring = scoring_from(self.rows, at, steps)
                    spelled = source(scoring, edits)
                except Unsafe as reason:
                    _log.debug("not at line %d: %s", self.flow.start(at)[0], reason)
                    continue
                switched = switch(scoring, spelled, edits)
                labels.relabel(self.rows, switched, scoring.steps, edits)
                self._keep_a_test_score(group, scoring, edits)
                yield Proposal(title, edits.module())
                break

    def _check_reach(self, group: list[Score], home: Scope) -> None:
        flow = self.flow
        for score in group:
            if self._in(home, score.calls) is None:
                raise Unsafe("the scores are taken in several functions")
            asked = self.route(score.calls)[-1]
            is_bare = isinstance(asked, cst.Call) and not asked.args and nodes.receiver(asked)
            if is_bare and vocabulary.TRAINS.match(nodes.callee(asked)):
                raise Unsafe("the trainer holds the data, and a copy would leave it untrained")
            foreign = [each for each in score.calls if self._node(each) is None]
            if any(naming.test_words(each.text) for each in foreign):
                raise Unsafe("another file would call the validation data its test data")
        route = self.route(next(each for each in group if each.is_cause).calls)
        if home is flow.scope_of(route[0]):
            return
        outer = [each for each in route if flow.scope_of(each) is not home][:1]
        is_decided_outside = any(self._in(home, each) is None for each in self.steering.picks)
        inner = next(each for each in route if flow.scope_of(each) is home)
        is_whole = flow.loops_around(inner) or vocabulary.TRAINS.match(nodes.callee(inner))
        splits = any(vocabulary.SPLITS.match(nodes.callee(e)) for e in flow.find(home, cst.Call))
        if outer and (is_decided_outside or not is_whole) and not self._has_own_data(home, splits):
            raise Unsafe("the split would be made for each candidate")

    def _has_own_data(self, home: Scope, splits: bool) -> bool:
        """Whether it loads or splits the data itself, and gets the same rows each time."""
        flow = self.flow
        for call in flow.find(home, cst.Call) if splits else ():
            if vocabulary.SPLITS.match(nodes.callee(call)):
                seed = nodes.argument(call, "random_state")
                sources = flow.sources(seed) if isinstance(seed, cst.Name) else ()
                values = [each.value for each in sources] or [seed]
                is_seeded = all(isinstance(each, cst.Integer) for each in values)
                if not is_seeded and not nodes.is_name(nodes.argument(call, "shuffle"), "False"):
                    return False
        roots = self.rows.roots(e for e in flow.bindings if "test" in self.rows.roles([e]))
        return any(flow.owner(each) is home and each.kind != "parameter" for each in roots)

    def _steps(self, group: list[Score], home: Scope) -> list[Node]:
        """Those that steer, with the rest of the loops that try the candidates."""
        flow, found = self.flow, []
        reporting = [self._in(home, e.calls) for e in self.steering.scores if e not in group]
        for score in group:
            node = self._in(home, score.calls)
            assert node is not None
            found.append(flow.step_of(node))
            found += self._curves_behind(found[-1])
            if vocabulary.TRAINS.match(nodes.callee(self.route(score.calls)[-1])):
                continue
            taken = None
            for loop in flow.loops_around(node):
                inside = [each for each in reporting if each and flow.is_within(each, loop)]
                if taken and not all(flow.is_within(each, taken) for each in inside):
                    break
                taken = loop
            found += flow.steps_in(taken) if taken else []
        for score in self.steering.scores:
            node = self._in(home, score.calls)
            is_lost = node and flow.step_of(node) in found and not flow.loops_around(node)
            is_last = score.is_steered and not score.steers and len(score.calls) > 1
            if is_lost and is_last and not self._runs_in_a_loop(score):
                raise Unsafe("the last score is taken by the same call")
        return [each for each in dict.fromkeys(found) if flow.scope_of(each) is home]

    def _curves_behind(self, step: Node) -> list[Node]:
        """A threshold is picked from the scores of a curve, which is asked where it is picked."""
        flow, steps, found = self.flow, [step], []
        for each in steps:
            if any(vocabulary.CURVES.match(nodes.callee(e)) for e in flow.in_step(each, cst.Call)):
                found.append(each)
            elif not any(self.rows.holding(read, "test") for read in flow.reads[each]):
                made = [e for read in flow.reads[each] for e in flow.sources(read)]
                steps += {e.step for e in made if e.kind == "assignment"}.difference(steps)
        return found

    def _runs_in_a_loop(self, score: Score) -> bool:
        """Whether it is taken of each candidate: in a loop that steers, or by an objective."""
        flow, route = self.flow, self.route(score.calls)
        steering = [
            e for each in self.steering.scores if each.steers for e in self.route(each.calls)
        ]
        loops = {loop for each in steering for loop in flow.loops_around(each)[:1]}
        is_called_back = any(
            isinstance(call, cst.Call) and any(flow.function_of(e.value) for e in call.args)
            for call in route[:-1]
        )
        return is_called_back or any(loops.intersection(flow.loops_around(e)) for e in route)

    def _places(self, steps: list[Node]) -> Iterator[cst.BaseStatement]:
        """The statements before which all the steps can see new data, last to first."""
        flow, rows = self.flow, self.rows
        first = min(steps, key=flow.start)
        around = [
            each
            for each in flow.statements_around(first)
            if all(flow.is_within(step, flow.parents[each]) for step in steps)
        ]
        found = []
        for statement in around:
            block = list(flow.block_of(statement))
            for each in reversed(block[: block.index(statement) + 1]):
                reads = [read for step in flow.steps_in(each) for read in flow.reads[step]]
                if each is statement or any(rows.roles(flow.sources(read)) for read in reads):
                    found.append(each)
        # A function reads better below the data that it uses.
        run = flow.steps_run_by(steps)
        functions = [e for e in found if isinstance(e, cst.FunctionDef) and e in run]
        yield from dict.fromkeys([*reversed(functions), *found])

    def _is_used_on_test_data(self, fit: Node, changed: set[Node]) -> bool:
        """Whether the model of a training call meets the test data afterwards."""
        flow = self.flow
        reads = [read for each in flow.made[flow.step_of(fit)] for read in flow.readers(each)]
        later = {flow.step_of(read) for read in reads} - changed
        return any(self.rows.holding(read, "test") for e in later for read in flow.reads_by(e))

    def _keep_a_test_score(self, group: list[Score], scoring: Scoring, edits: Edits) -> None:
        flow, home = self.flow, self.flow.scope_of(scoring.at)
        changed = set(scoring.steps)
        left = [
            each
            for each in self.steering.scores
            if each not in group and changed.isdisjoint(map(flow.step_of, self.route(each.calls)))
        ]
        fits = list(dict.fromkeys(self._in(home, each.calls) for each in group))
        if len(fits) > 1 and all(vocabulary.TRAINS.match(nodes.callee(each)) for each in fits):
            for each in fits:
                if each and not self._is_used_on_test_data(each, changed):
                    final.add(scoring, [[each]], [], edits)
            return
        if any(each.is_steered and not each.steers for each in left):
            return
        cause = [each for each in group if each.is_cause]
        picks = [
            e for each in self.steering.picks if (e := self._in(home, each) or self.route(each)[0])
        ]
        routes = [self.route(each.calls) for each in cause]
        own = {route[-1] for route in routes}
        others = {self.route(each.calls)[-1] for each in group} - own
        loops = {loop for each in own for loop in flow.loops_around(each)}
        if not all(loops.intersection(flow.loops_around(each)) for each in others):
            raise Unsafe("each cause needs a last score of its own")
        final.add(scoring, routes, picks, edits)
