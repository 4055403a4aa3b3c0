"""The code that steers by a test loader, and the loaders that it reads."""

from collections.abc import Collection
from functools import cached_property

import libcst as cst

from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.loaders.loader import Loader, arguments, is_loader, origins
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import trees
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.rows import Rows
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names


class Region:
    """A `statement`, mostly a loop, with the functions that it runs. All of it is to steer."""

    def __init__(self, flow: Flow, statement: Node, test_names: Collection[str]) -> None:
        self.flow, self.statement = flow, statement
        self.home = flow.scope_of(statement)
        self.steps = flow.steps_run_by(flow.steps_in(statement))
        self._inside = set(self.steps)
        self.functions = [each for each in self.steps if isinstance(each, cst.FunctionDef)]
        if self.home in self.functions:
            raise Unsafe("the function calls itself")
        self.reads = [read for step in self.steps for read in flow.reads[step]]
        used = self._loaders([read for read in self.reads if self.is_given(read)])
        tests = [each for each in used if each.name in test_names]
        tests = [each for each in tests if names.role_in(each.name) == "test"] or tests
        if len(tests) != 1:
            raise Unsafe("there is not just one test loader")
        self.test = tests[0]
        self.others = [each for each in used if each is not self.test]
        said = [each for each in test_names if names.role_in(each) == "test"]
        self.rows = Rows(flow, [self.test.name, *said], ())

    def __contains__(self, node: Node) -> bool:
        return self.flow.step_of(node) in self._inside

    def is_given(self, read: cst.Name) -> bool:
        """Whether it is no variable of a function that the statement runs."""
        sources = [each for each in self.flow.sources(read) if each.kind != "change"]
        return bool(sources) and all(self.flow.owner(e) not in self.functions for e in sources)

    def _loaders(self, reads: list[cst.Name]) -> list[Loader]:
        found: dict[str, frozenset[Binding]] = {}
        for read in reads:
            sources = frozenset(e for e in self.flow.sources(read) if e.kind != "change")
            is_wrapped = all(e.step in self._inside and not _makes(e) for e in sources)
            if not is_loader(self.flow, read) or is_wrapped:
                continue
            if found.setdefault(read.value, sources) != sources:
                raise Unsafe(f"{read.value} stands for several loaders")
        return [Loader(self.flow, name, bindings) for name, bindings in found.items()]

    @cached_property
    def train(self) -> Loader:
        """The loader that is trained on, here or before."""
        for offered in (self.others, self._in_reach()):
            found = [each for each in offered if names.role_in(each.name) == "train"]
            found = found or [each for each in offered if not names.role_in(each.name)]
            datasets = {self.flow.script.code(e.dataset) if e.dataset else e.name for e in found}
            if len(datasets) > 1:
                raise Unsafe("there are several training loaders")
            if found:
                return min(found, key=lambda e: min(self.flow.start(b.node) for b in e.bindings))
        raise Unsafe("there is no training loader")

    def _in_reach(self) -> list[Loader]:
        step, flow = trees.first_step(self.statement), self.flow
        named = {e.name for e in flow.bindings if _makes(e) or libraries.says(e.name, "loader")}
        live = {name: flow.live(name, step) for name in sorted(named - {self.test.name})}
        return [
            Loader(flow, name, bindings)
            for name, bindings in live.items()
            if bindings and all(each.kind in ("assignment", "parameter") for each in bindings)
        ]

    def validation(self) -> Loader | None:
        """The validation loader that exists, if no model is trained on its rows."""
        found = [each for each in self._in_reach() if names.role_in(each.name) == "validation"]
        return next((each for each in found if self._is_apart(each)), None)

    def _is_apart(self, other: Loader) -> bool:
        flow, train = self.flow, self.train
        if any(self._is_trained_on(read) for e in other.bindings for read in flow.readers(e)):
            return False
        if not (train.dataset and other.dataset):
            return not (train.call or other.call)  # A helper gave both.
        assert train.call and other.call
        if "sampler" in arguments(train.call) and "sampler" in arguments(other.call):
            return True
        return not (_holds(flow, train, other) or _holds(flow, other, train))

    def _is_trained_on(self, read: cst.Name) -> bool:
        flow = self.flow
        run = flow.steps_run_by(flow.steps_in(flow.step_of(read)))
        trains = any(libraries.calls(e, "trains") for s in run for e in flow.in_step(s, cst.Call))
        return trains and not any(e.value == self.train.name for e in flow.reads[run[0]])


def _makes(binding: Binding) -> bool:
    return libraries.calls(binding.value, "loader")


def _holds(flow: Flow, whole: Loader, part: Loader) -> bool:
    """Whether the rows of `part` may be taken from the data set of `whole`."""
    assert whole.dataset and part.dataset
    made = origins(flow, part.dataset)
    if flow.script.code(whole.dataset) in map(flow.script.code, made):
        return True
    if not isinstance(whole.dataset, cst.Name):
        return False
    own = flow.sources(whole.dataset)
    return any(own & flow.sources(read) for each in made for read in flow.find(each, cst.Name))
