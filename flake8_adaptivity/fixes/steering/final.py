"""Add a score on the test set, where the only one was the score that steered."""

from collections.abc import Iterable

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import choices, splitting, trees, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits, call_statement, code_with
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.replay import replay_of
from flake8_adaptivity.fixes.steering.scoring import Scoring
from flake8_adaptivity.fixes.steering.trees import Node

# The calls that lead to a query, outermost first.
Route = list[Node]


def add(scoring: Scoring, routes: list[Route], picks: list[Node], edits: Edits) -> None:
    """For one cause. Its `routes` start with the module's own call, and may end early."""
    flow = scoring.rows.flow
    for at, node in enumerate(routes[0][:-1]):
        objective = flow.scope_of(routes[0][at + 1])
        if not isinstance(node, cst.Call) or not isinstance(objective, cst.FunctionDef):
            continue
        if any(flow.function_of(each.value) is objective for each in node.args):
            _of_a_tuner(scoring, node, objective, routes[0][at + 1], edits)
            return
    home = flow.scope_of(scoring.at)
    queries = [next(e for e in route if flow.scope_of(e) is home) for route in routes]
    picks = [e for e in picks if not vocabulary.TRAINS.match(nodes.callee(e))]
    if not picks and all(vocabulary.TRAINS.match(nodes.callee(each)) for each in queries):
        for each in dict.fromkeys(queries):
            lines, score = _of_a_library(scoring, each, edits)
            print_scores(flow, flow.statements_around(each)[0], lines, {"score": score}, edits)
        return
    if any(flow.scope_of(each) is not home for each in picks):
        raise Unsafe("the pick is made in another function")
    _of_a_loop(scoring, queries, picks, edits)


def _of_a_loop(scoring: Scoring, queries: list[Node], picks: list[Node], edits: Edits) -> None:
    flow = scoring.rows.flow
    loops = [each for each in flow.loops_around(queries[0]) if each in scoring.steps]
    if not loops or not all(flow.is_within(each, loops[-1]) for each in queries):
        raise Unsafe("the candidates are not scored in one loop")
    loop, replay = loops[-1], replay_of(scoring, queries)
    # A comparison that only ends the loop leaves the last model as the chosen one.
    picks = [
        each
        for each in picks
        if not isinstance(step := flow.step_of(each), cst.If | cst.While)
        or (isinstance(step, cst.If) and choices.keeps_the_best(flow, step))
    ]
    last: Node = loop
    if picks:
        choice = choices.chosen(replay, loop, picks[0], edits)
        first, spelled, block = choice.lines, choice.spelled, flow.block_of(loop)
        last = next((e for e in flow.statements_around(picks[0]) if e in block), None) or picks[0]
        if last not in block:
            raise Unsafe("the pick is made in another block")
    elif len(loops) == 1 and _ends_with_the_chosen_model(flow, loop, replay.inputs):
        first, spelled = [], {}
    else:
        raise Unsafe("no candidate is chosen")
    for read in replay.inputs:
        now = flow.live(read.value, trees.first_step(last))
        is_new = now != flow.sources(read) and not now & flow.sources(read)
        if read.value not in spelled and last is not loop and is_new:
            raise Unsafe(f"{read.value} changes before the last score")
    lines, scores = replay.code(edits, spelled)
    print_scores(flow, last, first + lines, scores, edits)


def _ends_with_the_chosen_model(flow: Flow, loop: Node, inputs: Iterable[cst.Name]) -> bool:
    """It stops when it is content, or it trains one model on and on."""
    if isinstance(loop, cst.While) or flow.find(loop, cst.Break):
        return True
    sources = [each for read in inputs for each in flow.sources(read)]
    return {each.kind for each in sources if flow.is_within(each.step, loop)} == {"change"}


def _of_a_library(scoring: Scoring, call: Node, edits: Edits) -> tuple[list[str], str]:
    """The statements and the expression that score what a library call has trained."""
    assert isinstance(call, cst.Call)
    rows, flow = scoring.rows, scoring.rows.flow
    made = [e.name for e in flow.made[flow.step_of(call)] if e.kind == "assignment"]
    owner = nodes.receiver(call)
    data = _watched_data(scoring, call)
    given = ", ".join(code_with(flow.script, each, {}) for each in data)
    if "xgboost.train" in flow.script.qualified_names(call.func) and made and len(data) == 1:
        if not nodes.argument(call, "early_stopping_rounds"):
            raise Unsafe("the best round is not known")
        return (
            [],
            f"{made[0]}[: {made[0]}.best_iteration + 1].eval({given}, {quoted(flow, 'test')})",
        )
    if nodes.callee(call) != "fit":
        raise Unsafe("the model has no way to score itself")
    if nodes.argument(call, "validation_data") and isinstance(owner, cst.Name | cst.Attribute):
        model = flow.script.code(owner)
        return best_weights(flow, call, model), f"{model}.evaluate({given}, verbose=0)"
    model = flow.script.code(owner) if isinstance(owner, cst.Name) else next(iter(made), "")
    if not model or not rows.roles_in(data[0]):
        raise Unsafe("the model is not kept")
    return [], f"{model}.score({given})"


def _watched_data(scoring: Scoring, call: cst.Call) -> list[Node]:
    """The test data among a training call's arguments, out of its lists and pairs."""
    rows, flow = scoring.rows, scoring.rows.flow

    def unpacked(node: Node) -> Iterable[Node]:
        held = list(rows.holding(node, "test")) if isinstance(node, cst.Name) else []
        if len(held) == 1 and held[0].value and held[0].place is None:
            is_list = isinstance(held[0].value, cst.List | cst.Tuple)
            if is_list or scoring.is_changed(held[0]):
                return unpacked(held[0].value)
        if isinstance(node, cst.List | cst.Tuple):
            return [part for each in node.elements for part in unpacked(each.value)]
        return [node] if "test" in rows.roles_in(node) else []

    given = [e.value for e in call.args if not (e.keyword and "steps" in e.keyword.value)]
    found = [part for each in given for part in unpacked(each)]
    reads = [read for each in found for read in flow.find(each, cst.Name)]
    is_changed = any(scoring.is_changed(e) for read in reads for e in rows.holding(read, "test"))
    if is_changed or len(found) not in (1, 2):
        raise Unsafe("the test data is not at hand")
    return found


def best_weights(flow: Flow, call: cst.Call, model: str) -> list[str]:
    """If a checkpoint keeps the best epoch, that is the chosen model."""
    callbacks = nodes.argument(call, "callbacks")
    values: list[Node] = [callbacks] if callbacks else []
    for value in values:
        sources = [e for read in flow.find(value, cst.Name) for e in flow.sources(read)]
        values += [e.value for e in sources if e.value and e.value not in values]
        if any(each.kind in ("definition", "parameter") for each in sources):
            raise Unsafe("it is not known which epoch is chosen")
    made = [each for value in values for each in flow.find(value, cst.Call)]
    saving = [
        each for each in made if nodes.is_name(nodes.argument(each, "save_best_only"), "True")
    ]
    if not saving or any(
        nodes.is_name(nodes.argument(e, "restore_best_weights"), "True") for e in made
    ):
        return []
    path = nodes.argument(saving[0], "filepath") or next(iter(nodes.positional(saving[0])), None)
    texts = [e.value for value in values for e in flow.find(value, cst.SimpleString)]
    if not isinstance(path, cst.SimpleString | cst.Name) or any("{" in each for each in texts):
        raise Unsafe("the best checkpoint's file is not known")
    return [f"{model}.load_weights({flow.script.code(path)})"]


def _of_a_tuner(
    scoring: Scoring, call: cst.Call, objective: cst.FunctionDef, query: Node, edits: Edits
) -> None:
    """The objective runs once more with the best parameters, and then scores the test set."""
    flow = scoring.rows.flow
    best = _best_argument(flow, call, edits)
    returns = [
        each for each in flow.find(objective, cst.Return) if flow.scope_of(each) is objective
    ]
    end, parameters = objective.body.body[-1], objective.params
    if len(returns) != 1 or trees.first_step(end) is not returns[0] or objective.decorators:
        raise Unsafe("the objective has no single end")
    if len(flow.find(parameters, cst.Param)) != 1 or len(parameters.params) != 1:
        raise Unsafe("the objective takes more than the parameters")
    if vocabulary.TRAINS.match(nodes.callee(query)):
        lines, score = _of_a_library(scoring, query, edits)
        label = "score"
    else:
        if flow.loops_around(query) and not flow.find(objective, cst.Raise):
            raise Unsafe("the objective scores several models")
        lines, scores = replay_of(scoring, [query]).code(edits, {})
        label, score = next(iter(scores.items()))
    flag, indent = edits.new_name("final", "is_final"), flow.script.module.default_indent
    edits.before(end, f"\n{indent}".join([f"if {flag}:", *lines, f"return {score}"]))
    tight = cst.AssignEqual(cst.SimpleWhitespace(""), cst.SimpleWhitespace(""))
    added = cst.Param(cst.Name(flag), default=cst.Name("False"), equal=tight)
    edits.change(parameters, params=[*parameters.params, added])
    statement = (flow.loops_around(call) or flow.statements_around(call)[:1])[-1]
    print_scores(
        flow, statement, [], {label: f"{objective.name.value}({best}, {flag}=True)"}, edits
    )


def _best_argument(flow: Flow, call: cst.Call, edits: Edits) -> str:
    name, study = nodes.callee(call), nodes.receiver(call)
    made = [e.name for e in flow.made[flow.step_of(call)] if e.kind == "assignment"]
    if name == "optimize" and isinstance(study, cst.Name):
        values = [each.value for each in flow.sources(study)]
        if not any(isinstance(e, cst.Call) and nodes.argument(e, "directions") for e in values):
            return f"{study.value}.best_trial"
    if name == "fmin" and len(made) == 1 and not nodes.argument(call, "return_argmin"):
        space = nodes.argument(call, "space") or next(iter(nodes.positional(call)[1:]), None)
        if isinstance(space, cst.Name):
            at = flow.statements_around(call)[0]
            reader = splitting.spelling(flow, edits, at, "hyperopt.space_eval")
            return f"{reader}({space.value}, {made[0]})"
    if name in ("gp_minimize", "forest_minimize", "gbrt_minimize") and len(made) == 1:
        return f"{made[0]}.x"
    raise Unsafe("the best parameters are not known")


def quoted(flow: Flow, text: str) -> str:
    """In the quotes that the script mostly uses."""
    quotes = [each.quote for each in flow.find(flow.script.module, cst.SimpleString)]
    quote = "'" if quotes.count("'") > quotes.count('"') else '"'
    return f"{quote}{text}{quote}"


def print_scores(
    flow: Flow, last: Node, lines: list[str], scores: dict[str, str], edits: Edits
) -> None:
    """After a statement, and after the prints that follow it in its cell."""
    block = list(flow.block_of(last))
    assert isinstance(last, cst.BaseStatement)
    if isinstance(trees.first_step(last), cst.Return | cst.Raise):
        raise Unsafe("nothing runs after that")
    at = block.index(last)
    while at + 1 < len(block) and flow.cell_of(block[at + 1]) == flow.cell_of(last):
        step = trees.first_step(block[at + 1])
        if not (isinstance(step, cst.Expr) and vocabulary.PRINTS.match(nodes.callee(step.value))):
            break
        at += 1
    prints = [
        call_statement(flow, last, "print", [quoted(flow, f"Test {label}:"), score])
        for label, score in scores.items()
    ]
    step = trees.first_step(block[at])
    is_shown = isinstance(step, cst.Expr) and flow.cell_of(step) and at == block.index(last)
    # A notebook shows the value of a cell's last expression.
    is_pick = is_shown and not any(flow.made[step]) and not flow.find(step, cst.Arg)
    is_pick = is_pick and not vocabulary.TRAINS.match(nodes.callee(step.children[0]))
    (edits.before if is_pick else edits.after)(block[at], *lines, *prints)
