"""Give Keras validation data in the place of a test generator or data set, and score that last."""

from collections.abc import Iterator

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Proposal, Unsafe
from flake8_adaptivity.fixes.steering import final
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import keras_sources, libraries, origins
from flake8_adaptivity.fixes.trainers.arguments import give
from flake8_adaptivity.fixes.trainers.origins import origin_of
from flake8_adaptivity.fixes.trainers.runs import CARVED, EXISTING, Runs, attempted
from flake8_adaptivity.holdouts import names


def proposals(runs: Runs) -> Iterator[Proposal]:
    methods = libraries.members("keras_runs")
    fits = [e for e in runs.calls(methods, False) if nodes.argument(e, "validation_data")]
    if set(fits).isdisjoint(runs.calls(methods)):
        return
    case = _Fits(runs, fits)
    for title, source in ((EXISTING, keras_sources.use_existing), (CARVED, keras_sources.carve)):
        with attempted():
            edits = Edits(runs.flow.script)
            case.switch(source(runs, case.sides, edits), title == CARVED, edits)
            case.score_the_test_set(edits)
            yield Proposal(title, edits.module())


class _Fits:
    """All the calls that watch the test set. They train on the same data."""

    def __init__(self, runs: Runs, fits: list[cst.Call]) -> None:
        self.runs, self.flow, self.fits = runs, runs.flow, fits
        self.watched = [libraries.required(each, "", "validation_data") for each in fits]
        given = [libraries.required(each, "keras_fit", "x") for each in fits]
        trained, tested = (
            {origin_of(self.flow, e.value) for e in side} for side in (given, self.watched)
        )
        if len(trained) > 1 or len(tested) > 1:
            raise Unsafe("the calls have different data")
        name = self.flow.script.code(self.watched[0].value)
        name = name if name.isidentifier() and names.role_in(name) else "test_data"
        self.sides = keras_sources.Sides(trained.pop(), tested.pop(), name, self._place())
        callbacks = [value for each in fits if (value := nodes.argument(each, "callbacks"))]
        runs.check_hooks(runs.behind(callbacks))

    def _place(self) -> cst.BaseStatement:
        """Before the first call, in a block that has them all."""
        flow = self.flow
        for each in flow.statements_around(self.fits[0]):
            if all(flow.is_within(fit, flow.parents[each]) for fit in self.fits):
                return each
        raise Unsafe("the calls are in several functions")

    def switch(self, name: str, is_carved: bool, edits: Edits) -> None:
        for fit, watched in zip(self.fits, self.watched, strict=True):
            give(watched, name, edits)
            steps = nodes.argument(fit, "steps_per_epoch")
            if is_carved and steps and not self._is_counted(steps):
                raise Unsafe("a stated length would no longer line up")
            # The validation data has no `repeat`, so it has a length of its own.
            if counted := libraries.argument(fit, "", "validation_steps"):
                give(counted, f"len({name})", edits)
        given = [*self.watched, *(libraries.argument(e, "", "validation_steps") for e in self.fits)]
        self.runs.relabel([n for e in given if e for n in self.flow.find(e, cst.Name)], edits)

    def _is_counted(self, length: Node) -> bool:
        """Whether it is worked out from the training data, not from a description of the whole."""
        root = self.sides.train.root
        is_described = isinstance(root, cst.Call) and nodes.argument(root, "with_info")
        return not is_described and root in self.runs.behind([length])

    def score_the_test_set(self, edits: Edits) -> None:
        """Each model's last call is followed by a score."""
        runs, flow = self.runs, self.flow
        reports = [route[0] for route in runs.reports(self.fits) if route]
        models = {origins.value_of(flow, nodes.receiver(each)): each for each in self.fits}
        for made, fit in models.items():
            later = [
                e
                for e in reports
                if flow.start(e) > flow.start(fit) or flow.scope_of(e) is not flow.scope_of(fit)
            ]
            if any(len(models) == 1 or made in runs.behind([each]) for each in later):
                continue
            owner, test = nodes.receiver(fit), libraries.required(fit, "", "validation_data").value
            if not isinstance(owner, cst.Name | cst.Attribute):
                raise Unsafe("the model is not kept")
            if any(nodes.callee(each) == "repeat" for each in self.sides.test.steps):
                raise Unsafe("the test set has no end")
            model = flow.script.code(owner)
            score = f"{model}.evaluate({flow.script.code(test)}, verbose=0)"
            runs.print_score(fit, final.best_weights(flow, fit, model), score, edits)
