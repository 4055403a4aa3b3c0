"""Give the Hugging Face Trainer a validation set, and evaluate the test set after training."""

from collections.abc import Iterator

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Proposal, Unsafe
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import libraries, origins, tables
from flake8_adaptivity.fixes.trainers.arguments import add_arguments
from flake8_adaptivity.fixes.trainers.runs import CARVED, EXISTING, Runs, attempted


def proposals(runs: Runs) -> Iterator[Proposal]:
    causes = runs.calls(libraries.members("trainer_runs"))
    made = {origins.value_of(runs.flow, nodes.receiver(each)) for each in causes}
    call = made.pop() if len(made) == 1 else None
    if not isinstance(call, cst.Call) or not libraries.is_a(runs.flow, call, "trainer"):
        return
    trainer = _Trainer(runs, call)
    trainer.check()
    for title, source in ((EXISTING, tables.use_existing), (CARVED, tables.carve)):
        with attempted():
            edits = Edits(runs.flow.script)
            source(runs, trainer.given("train_dataset"), trainer.given("eval_dataset"), edits)
            runs.relabel(runs.members(libraries.members("trainer_results")), edits)
            trainer.score_the_test_set(edits)
            yield Proposal(title, edits.module())


class _Trainer:
    def __init__(self, runs: Runs, made: cst.Call) -> None:
        self.runs, self.flow, self.made = runs, runs.flow, made
        self.calls = self.flow.find(self.flow.script.module, cst.Call)
        own = libraries.class_of(self.flow, made.func)
        methods = self.flow.find(own, cst.FunctionDef) if own else []
        is_usual = not any(each.name.value == "__init__" for each in methods)
        is_usual = is_usual and libraries.is_a(self.flow, made, "base_trainer")
        self.signature = "trainer" if is_usual else ""

    def given(self, name: str) -> cst.Arg:
        return libraries.required(self.made, self.signature, name)

    def _is_ours(self, node: Node | None) -> bool:
        return origins.value_of(self.flow, node) is self.made

    def _called(self, method: str) -> list[cst.Call]:
        named = (each for each in self.calls if nodes.callee(each) == method)
        return [each for each in named if self._is_ours(nodes.receiver(each))]

    def check(self) -> None:
        """Nothing else takes the watched data for the test set."""
        runs, flow = self.runs, self.flow
        others = [each for each in self.made.args if each not in self._data()]
        if any("test" in runs.rows.roles_in(each.value) for each in others):
            raise Unsafe("another argument goes with the test set")
        if runs.members(libraries.members("trainer_data")):
            raise Unsafe("the trainer's data is read from it")
        added = [each for call in self._called("add_callback") for each in call.args]
        runs.check_hooks(runs.behind([self.made.func, *others, *added]))
        for call in self.calls:
            owner = origins.value_of(flow, nodes.receiver(call))
            if _is_bare(call) and not libraries.is_a(flow, owner, "trainer"):
                raise Unsafe("it is not known whose data is evaluated")
            is_foreign = not libraries.class_of(flow, call.func) and not flow.function_of(call.func)
            if is_foreign and any(
                isinstance(e.value, cst.Name) and self._is_ours(e.value) for e in call.args
            ):
                raise Unsafe("code elsewhere may evaluate the trainer")

    def score_the_test_set(self, edits: Edits) -> None:
        runs, flow = self.runs, self.flow
        bare = [each for each in self._called("evaluate") if _is_bare(each)]
        if any(score.steers and set(route) & set(bare) for score, route in runs.routes.items()):
            raise Unsafe("the evaluation steers too")
        searches = self._called("hyperparameter_search")
        training = sorted([*self._called("train"), *searches], key=flow.start)
        last = training[-1]
        own = [*self._called("evaluate"), *self._called("predict")]
        reports = {e for route in runs.reports(training) for e in route}
        is_shared = sum(libraries.is_a(flow, each, "trainer") for each in self.calls) > 1
        later = [
            e for e in reports if flow.start(e) > flow.start(last) and (e in own or not is_shared)
        ]
        test = self._test_set([*bare, *([] if later else [last])], edits)
        for each in bare:
            is_first = not each.args
            add_arguments(each, edits, [test if is_first else f"eval_dataset={test}"])
        if later:
            return
        if last not in searches:
            self._load_the_best(edits)
        name = runs.named_receiver(last, "trainer", edits)
        lines = self._retraining(last, name, edits) if last in searches else []
        score = (
            f"{name}.predict({test}).metrics" if self._is_logged() else f"{name}.evaluate({test})"
        )
        runs.print_score(last, lines, score, edits)

    def _is_logged(self) -> bool:
        """Whether code reads what `evaluate` logs. `predict` logs nothing, but takes memory."""
        given = [*self.made.args, *(e for call in self._called("add_callback") for e in call.args)]
        hooks = self.runs.behind(e for e in given if e not in self._data())
        is_read = self.runs.members(libraries.members("trainer_log"))
        return bool(is_read) or any(isinstance(each, cst.ClassDef) for each in hooks)

    def _data(self) -> list[cst.Arg]:
        return [self.given("train_dataset"), self.given("eval_dataset")]

    def _test_set(self, uses: list[cst.Call], edits: Edits) -> str:
        """Its code, or a new name for it where that code is long or would give other data."""
        flow, test = self.flow, self.given("eval_dataset").value
        places = [flow.statements_around(each)[0] for each in uses]
        is_plain = not flow.find(test, cst.Call)
        if not uses or (is_plain and all(origins.holds(flow, test, each) for each in places)):
            return flow.script.code(test)
        name = edits.new_name("test_dataset", "test_set")
        edits.before(self.runs.statement(self.made), f"{name} = {flow.script.code(test)}")
        return name

    def _load_the_best(self, edits: Edits) -> None:
        """Where a checkpoint is all that is chosen, the last score has to be of that one."""
        given = libraries.argument(self.made, self.signature, "args")
        options = origins.value_of(self.flow, given.value) if given else None
        if not isinstance(options, cst.Call):
            return
        loads = nodes.argument(options, "load_best_model_at_end")
        if not loads and origins.text_of(nodes.argument(options, "save_strategy")) == "best":
            add_arguments(options, edits, ["load_best_model_at_end=True"])
        elif self.runs.finding.code == "ADA202" and (not loads or nodes.is_name(loads, "False")):
            raise Unsafe("the trainer does not end with the chosen model")

    def _retraining(self, search: cst.Call, trainer: str, edits: Edits) -> list[str]:
        """A search ends with the model of its last trial, not of its best."""
        flow = self.flow
        step = flow.step_of(search)
        kept = [e.name for e in flow.made[step] if e.value is search and e.kind == "assignment"]
        maker = self.given("model_init").value
        function = flow.function_of(maker) or maker
        takes = function.params if isinstance(function, cst.FunctionDef | cst.Lambda) else None
        if not kept or not takes or flow.find(takes, cst.Param):
            raise Unsafe("the best trial cannot be run again")
        if isinstance(nodes.argument(search, "direction"), cst.List):
            raise Unsafe("there are several best trials")
        name, value = edits.new_name("name", "option"), edits.new_name("value", "setting")
        indent = flow.script.module.default_indent
        head = f"for {name}, {value} in {kept[0]}.hyperparameters.items():"
        return [f"{head}\n{indent}setattr({trainer}.args, {name}, {value})", f"{trainer}.train()"]


def _is_bare(call: cst.Call) -> bool:
    """Whether it may evaluate whatever a trainer watches."""
    is_method = nodes.callee(call) == "evaluate" and nodes.receiver(call) is not None
    return is_method and not libraries.argument(call, "trainer_evaluate", "eval_dataset")
