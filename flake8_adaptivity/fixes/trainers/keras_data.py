"""Give Keras validation data where it reads its rows from folders.

Keras splits the list of files, so the sides stay apart however the batches are shuffled. A split
of the batches by `take` and `skip` would not.
"""

from collections.abc import Iterator

import libcst as cst

from flake8_adaptivity.fixes.script import Proposal
from flake8_adaptivity.fixes.steering import final, naming, trees
from flake8_adaptivity.fixes.steering.edits import Edits, call_statement
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node, Unsafe
from flake8_adaptivity.fixes.trainers import libraries, origins
from flake8_adaptivity.fixes.trainers.arguments import add_arguments, give
from flake8_adaptivity.fixes.trainers.origins import Origin, origin_of
from flake8_adaptivity.fixes.trainers.runs import CARVED, EXISTING, Runs, attempted
from flake8_adaptivity.holdouts import names

_SHARE = "validation_split=0.2"
_FLOWS = "flow_from_directory"


def proposals(runs: Runs) -> Iterator[Proposal]:
    methods = libraries.members("keras_runs")
    fits = [e for e in runs.calls(methods, False) if trees.keyword(e, "validation_data")]
    if set(fits).isdisjoint(runs.calls(methods)):
        return
    case = _Fits(runs, fits)
    for title, source in ((EXISTING, case.use_existing), (CARVED, case.carve)):
        with attempted():
            edits = Edits(runs.flow.script)
            case.switch(source(edits), title == CARVED, edits)
            case.score_the_test_set(edits)
            yield Proposal(title, edits.module())


def _given(call: cst.Call, signature: str, name: str) -> cst.Arg:
    if found := libraries.argument(call, signature, name):
        return found
    raise Unsafe(f"no {name} is given")


def _loader(flow: Flow, origin: Origin) -> cst.Call:
    root = origin.root
    is_known = trees.callee(root) == _FLOWS or libraries.is_a(flow, root, "folder_dataset")
    if (
        not is_known
        or not isinstance(root, cst.Call)
        or origin.cuts
        or any(e.star for e in root.args)
    ):
        raise Unsafe("the data is not read from a folder")
    return root


class _Fits:
    """All the calls that watch the test set. They train on the same data."""

    def __init__(self, runs: Runs, fits: list[cst.Call]) -> None:
        self.runs, self.flow, self.fits = runs, runs.flow, fits
        self.watched = [_given(each, "", "validation_data") for each in fits]
        trained = {origin_of(self.flow, _given(e, "keras_fit", "x").value) for e in fits}
        tested = {origin_of(self.flow, each.value) for each in self.watched}
        if len(trained) > 1 or len(tested) > 1:
            raise Unsafe("the calls have different data")
        self.train, self.test = trained.pop(), tested.pop()
        self.train_loader, self.test_loader = (
            _loader(self.flow, e) for e in (self.train, self.test)
        )
        if trees.callee(self.train_loader) != trees.callee(self.test_loader):
            raise Unsafe("the two sets are of different kinds")
        callbacks = [value for each in fits if (value := trees.keyword(each, "callbacks"))]
        runs.check_hooks(runs.behind(callbacks))

    def _place(self) -> cst.BaseStatement:
        """Before the first call, in a block that has them all."""
        flow = self.flow
        for each in flow.statements_around(self.fits[0]):
            if all(flow.is_within(fit, flow.parents[each]) for fit in self.fits):
                return each
        raise Unsafe("the calls are in several functions")

    def use_existing(self, edits: Edits) -> str:
        flow, at = self.flow, self._place()
        for name in dict.fromkeys(each.name for each in flow.bindings):
            if names.role_in(name) == "validation":
                with attempted():
                    found = origins.origin_at(flow, name, at)
                    if self._is_held_out(_loader(flow, found)):
                        return self._prepared(name, found, edits)
        raise Unsafe("there is no validation set")

    def _is_held_out(self, loader: cst.Call) -> bool:
        """Whether it reads a folder of its own, or the other subset of the training folder."""
        flow, calls = self.flow, (loader, self.train_loader, self.test_loader)
        own, train, test = (flow.script.code(_given(e, "folder", "directory").value) for e in calls)
        if trees.callee(loader) != trees.callee(self.train_loader) or own == test:
            return False
        subsets = [origins.text_of(trees.keyword(each, "subset")) for each in calls[:2]]
        return own != train or subsets == ["validation", "training"]

    def _prepared(self, name: str, found: Origin, edits: Edits) -> str:
        """With the steps of the test set, if it has had none."""
        flow, at = self.flow, self._place()
        ours, theirs = (
            [origins.listed(flow, e)[:1] for e in each.steps if trees.callee(e) == "map"]
            for each in (found, self.test)
        )
        if ours == theirs:
            return name
        if found.steps:
            raise Unsafe("the two sets are prepared in different ways")
        prepared = naming.for_validation(edits, name + "_prepared")
        edits.before(at, f"{prepared} = {name}{origins.repeated(flow, self.test.preparation, at)}")
        return prepared

    def carve(self, edits: Edits) -> str:
        flow, at = self.flow, self._place()
        train, test = self.train_loader, self.test_loader
        if any(trees.keyword(each, "subset") for each in (train, test)):
            raise Unsafe("the folder is split already")
        if any(trees.callee(each) in ("take", "skip") for each in self.train.steps):
            raise Unsafe("batches are counted")
        self._check_order()
        folder = _given(train, "folder", "directory")
        own = _given(test, "folder", "directory")
        for each in (folder, *(e for e in test.args if e is not own)):
            origins.check_holds(flow, each.value, at)
        if isinstance(trees.keyword(test, "labels"), cst.Name | cst.List):
            raise Unsafe("the labels are listed for the test folder")
        training, validation = (
            f"subset={final.quoted(flow, e)}" for e in ("training", "validation")
        )
        head = "directory=" if own.keyword else ""
        is_flow = trees.callee(train) == _FLOWS
        dropped = ("directory", "save_to_dir", *(() if is_flow else ("seed", "shuffle")))
        options = [head + flow.script.code(folder.value)]
        options += origins.listed(flow, test, dropped)[0 if own.keyword else 1 :]
        if is_flow:
            maker = f"{self._split_generators(at, edits)}.{_FLOWS}"
            add_arguments(train, edits, [training])
            options.append(validation)
        else:
            maker, seed = flow.script.code(test.func), self._seed(at)
            added = [] if trees.keyword(train, "seed") else [seed]
            add_arguments(train, edits, [_SHARE, training, *added])
            options += [_SHARE, validation, seed]
        watched = self.watched[0].value
        is_told = isinstance(watched, cst.Name) and names.role_in(watched.value)
        name = naming.for_validation(edits, flow.script.code(watched) if is_told else "test_data")
        edits.before(at, call_statement(flow, at, f"{name} = {maker}", options))
        if steps := origins.repeated(flow, self.test.preparation, at):
            edits.before(at, f"{name} = {name}{steps}")
        return name

    def _check_order(self) -> None:
        """Unshuffled, a data set's last fifth is its last classes. A generator splits each."""
        shuffles = trees.keyword(self.train_loader, "shuffle")
        if (
            trees.callee(self.train_loader) != _FLOWS
            and shuffles
            and not trees.is_name(shuffles, "True")
        ):
            raise Unsafe("the files are not shuffled")
        if trees.keyword(self.train_loader, "validation_split"):
            raise Unsafe("the folder is split already")

    def _seed(self, at: Node) -> str:
        seed = trees.keyword(self.train_loader, "seed")
        if seed is None:
            return "seed=0"
        if not isinstance(origins.value_of(self.flow, seed), cst.Integer):
            raise Unsafe("the seed may differ between the two subsets")
        origins.check_holds(self.flow, seed, at)
        return f"seed={self.flow.script.code(seed)}"

    def _split_generators(self, at: Node, edits: Edits) -> str:
        """That of the test set serves, as it augments nothing. Without a subset it gives all."""
        flow = self.flow
        owners = [trees.receiver(each) for each in (self.train_loader, self.test_loader)]
        for made in dict.fromkeys(origins.value_of(flow, each) for each in owners):
            if not isinstance(made, cst.Call) or not libraries.is_a(flow, made, "image_generator"):
                raise Unsafe("the generator is not known")
            if trees.keyword(made, "validation_split") or any(each.star for each in made.args):
                raise Unsafe("the generator may have a split already")
            add_arguments(made, edits, [_SHARE])
        assert owners[1] is not None
        origins.check_holds(flow, owners[1], at)
        return edits.code(owners[1])

    def switch(self, name: str, is_carved: bool, edits: Edits) -> None:
        for fit, watched in zip(self.fits, self.watched, strict=True):
            give(watched, name, edits)
            steps = trees.keyword(fit, "steps_per_epoch")
            if is_carved and steps and self.train.root not in self.runs.behind([steps]):
                raise Unsafe("a stated length would no longer line up")
            # What is read from a folder has a length of its own.
            if counted := libraries.argument(fit, "", "validation_steps"):
                give(counted, f"len({name})", edits)
        given = [*self.watched, *(libraries.argument(e, "", "validation_steps") for e in self.fits)]
        self.runs.relabel([n for e in given if e for n in self.flow.find(e, cst.Name)], edits)

    def score_the_test_set(self, edits: Edits) -> None:
        """Each model's last call is followed by a score."""
        runs, flow = self.runs, self.flow
        reports = [route[0] for route in runs.reports(self.fits) if route]
        models = {origins.value_of(flow, trees.receiver(each)): each for each in self.fits}
        for made, fit in models.items():
            later = [
                e
                for e in reports
                if flow.start(e) > flow.start(fit) or flow.scope_of(e) is not flow.scope_of(fit)
            ]
            if any(len(models) == 1 or made in runs.behind([each]) for each in later):
                continue
            owner, test = trees.receiver(fit), _given(fit, "", "validation_data").value
            if not isinstance(owner, cst.Name | cst.Attribute):
                raise Unsafe("the model is not kept")
            if any(trees.callee(each) == "repeat" for each in self.test.steps):
                raise Unsafe("the test set has no end")
            model = flow.script.code(owner)
            score = f"{model}.evaluate({flow.script.code(test)}, verbose=0)"
            runs.print_score(fit, final.best_weights(flow, fit, model), score, edits)
