"""Let Lightning validate on a validation set, and test the best checkpoint after `fit`."""

from collections.abc import Iterator

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Proposal, Unsafe
from flake8_adaptivity.fixes.steering import final
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import batches, libraries, logged, origins
from flake8_adaptivity.fixes.trainers.classes import Members, is_own
from flake8_adaptivity.fixes.trainers.runs import CARVED, EXISTING, Runs, attempted

_TRAIN, _VALIDATION, _TEST = "train_dataloader", "val_dataloader", "test_dataloader"


def proposals(runs: Runs) -> Iterator[Proposal]:
    flow = runs.flow
    made = {each: origins.value_of(flow, nodes.receiver(each)) for each in runs.calls(["fit"])}
    fits = [each for each in made if libraries.is_a(flow, made[each], "lightning_trainer")]
    if len(fits) != 1:
        return
    fit = _Fit(runs, fits[0])
    for title, source in ((EXISTING, batches.use_existing), (CARVED, batches.carve)):
        with attempted():
            edits = Edits(flow.script)
            loader = source(runs, fit.loaders, edits)
            edits.change(fit.site, value=cst.parse_expression(loader))
            fit.relabel(edits)
            fit.score_the_test_set(edits)
            yield Proposal(title, edits.module())


class _Fit:
    """`site` is the argument that is the test loader, or else the `return` that gives it."""

    def __init__(self, runs: Runs, call: cst.Call) -> None:
        self.runs, self.flow, self.call = runs, runs.flow, call
        self.model, train = self._given("model"), self._given("train_dataloaders")
        self.module = Members(self.flow, self.model)
        self.site: cst.Arg | cst.Return
        test: cst.BaseExpression | None
        if watched := libraries.argument(call, "lightning_fit", "val_dataloaders"):
            self.provider, self.site = None, watched
            owner, test = Members(self.flow, None), watched.value
            train = train or self._given(_TRAIN)
        else:
            self.provider = self._given("datamodule") or train or self.model
            owner = Members(self.flow, self.provider)
            self.site = owner.returned(_VALIDATION)
            train, test = owner.returned(_TRAIN).value, self.site.value
            if self._is_call_of(test, _TEST):
                test = owner.returned(_TEST).value
        if train is None or test is None:
            raise Unsafe("the loaders are not known")
        self.loaders = batches.Loaders(train, test, owner, runs.statement(call))
        self.trainer = origins.value_of(self.flow, nodes.receiver(call))
        assert self.trainer is not None
        runs.check_hooks(runs.behind([self.trainer]))

    def _given(self, name: str) -> cst.BaseExpression | None:
        found = libraries.argument(self.call, "lightning_fit", name)
        return found.value if found else None

    def _is_call_of(self, node: Node | None, method: str) -> bool:
        return nodes.callee(node) == method and isinstance(node, cst.Call) and is_own(node.func)

    def _validations(self) -> list[cst.Call]:
        """The calls that run the provider's validation loader."""
        calls = self.flow.find(self.flow.script.module, cst.Call) if self.provider else []
        found = []
        for call in (each for each in calls if nodes.callee(each) == "validate"):
            given = libraries.argument(call, "lightning_validate", "dataloaders")
            if not given or Members(self.flow, given.value).classes:
                found.append(call)
        return found

    def relabel(self, edits: Edits) -> None:
        runs = self.runs
        logged.relabel(runs, self.module, edits)
        results = runs.members(libraries.members("lightning_results"))
        # After a test, the trainer's results are those of the test.
        calls = self.flow.find(self.flow.script.module, cst.Call)
        tests = [self.flow.start(e) for e in calls if nodes.callee(e) == "test"]
        if any(test < self.flow.start(each) for test in tests for each in results):
            raise Unsafe("it is not known which results the trainer has")
        results += [name for each in self._validations() if (name := nodes.base_name(each))]
        runs.relabel(results, edits)

    def score_the_test_set(self, edits: Edits) -> None:
        runs, flow = self.runs, self.flow
        test = self._test_loader(edits)
        if runs.reports([self.call, *self._validations()]):
            return
        trainer = runs.named_receiver(self.call, "trainer", edits)
        if self.provider:
            holder = "lightning_module" if self.provider is self.model else "datamodule"
            test = f"{self._named(self.provider) or f'{trainer}.{holder}'}.{test}"
        chosen = self._named(self.model) or f"{trainer}.lightning_module"
        given = [chosen, test, "verbose=False"]
        given += [f"ckpt_path={final.quoted(flow, 'best')}"] if self._keeps_the_best() else []
        method = "test" if "test_step" in self.module.named else "validate"
        runs.print_score(self.call, [], f"{trainer}.{method}({', '.join(given)})", edits)

    def _named(self, node: Node | None) -> str | None:
        return node.value if isinstance(node, cst.Name) else None

    def _test_loader(self, edits: Edits) -> str:
        """Its code. A provider keeps a method that gives it, and is called for it."""
        flow, owner, test = self.flow, self.loaders.owner, self.loaders.test
        if not self.provider:
            return flow.script.code(test)
        validation = owner.method(_VALIDATION)
        assert validation is not None
        if len(validation.body.body) > 1 + bool(validation.get_docstring()):
            raise Unsafe(f"{_VALIDATION} does more than return a loader")
        readers = [
            e for e in flow.find(flow.script.module, cst.Attribute) if e.attr.value == _VALIDATION
        ]
        if _TEST not in owner.named:
            indent = flow.script.module.default_indent
            body = f"{indent}return {flow.script.code(test)}"
            edits.before(validation, f"def {_TEST}(self):\n{body}")
        elif self._is_call_of((returned := owner.returned(_TEST)).value, _VALIDATION):
            edits.change(returned, value=test)
            readers = [each for each in readers if not flow.is_within(each, returned)]
        elif not batches.serve_the_same(flow, returned.value, test):
            raise Unsafe(f"{_TEST} gives other data")
        if readers:
            raise Unsafe(f"other code calls {_VALIDATION}")
        return f"{_TEST}()"

    def _keeps_the_best(self) -> bool:
        flow = self.flow
        assert self.trainer is not None
        places = [*self.runs.behind([self.trainer]), *self.module.classes]
        calls = {call for node in places for call in flow.find(node, cst.Call)}
        savers = [each for each in calls if libraries.is_a(flow, each, "checkpoint")]
        ranking = [each for each in savers if nodes.argument(each, "monitor")]
        if ranking != savers and ranking:
            raise Unsafe("it is not known which checkpoint is the best")
        if not ranking and self.runs.finding.code == "ADA202":
            raise Unsafe("the trainer does not keep the chosen model")
        return bool(ranking)
