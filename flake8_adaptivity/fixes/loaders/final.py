"""Score the chosen model on the test loader, after the region that steers."""

from collections.abc import Sequence

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import chosen, libraries, rescoring
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.loaders.relabelling import Results
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.trees import Node

Route = Sequence[Node]


def add(results: Results, route: Route, picks: Sequence[Route], edits: Edits) -> list[Node]:
    """`route` has the calls that lead to the score. Returns the functions that must stay."""
    region, flow = results.region, results.flow
    search = _search(region)
    if search:
        picks = [e for e in picks if e[-1] in region and not libraries.calls(e[-1], "prunes")]
    score = rescoring.once_more(results, route, [each[-1] for each in picks], edits)
    used = {each.value for each in score.reads}
    last, is_restored = _place(region, used)
    lines = [*([] if is_restored else chosen.restore(region, picks, used, edits)), *score.lines]
    if search:
        lines = [rescoring.block(flow, f"if {_run_again(region, search, edits)}:", lines)]
    edits.after(last, f"\n{lines[0]}", *lines[1:])
    return score.functions


def _search(region: Region) -> cst.Call | None:
    """The call of a tuner whose objective the region is in."""
    flow, home = region.flow, region.home
    mentions = flow.mentions(home) if isinstance(home, cst.FunctionDef) else []
    handed = [flow.parents[e] for e in mentions if isinstance(flow.parents[e], cst.Arg)]
    if not handed and not any(isinstance(a, cst.Lambda) for e in mentions for a in flow.outward(e)):
        return None
    call = flow.parents[handed[0]] if len(mentions) == 1 == len(handed) else None
    is_known = libraries.calls(call, "searches") and isinstance(nodes.receiver(call), cst.Name)
    if not is_known or not isinstance(call, cst.Call):
        raise Unsafe("the test set would be scored for each candidate")
    return call


def _run_again(region: Region, search: cst.Call, edits: Edits) -> str:
    """Run the objective once more for the best trial. Returns the flag that is then set."""
    flow, objective = region.flow, region.home
    assert isinstance(objective, cst.FunctionDef)
    given = objective.params
    if len(given.params) != 1 or given.star_kwarg or isinstance(given.star_arg, cst.Param):
        raise Unsafe("the objective takes more than a trial")
    flag, tight = edits.new_name("final", "is_final"), cst.SimpleWhitespace("")
    added = cst.Param(cst.Name(flag), None, cst.AssignEqual(tight, tight), cst.Name("False"))
    edits.change(given, params=[*given.params, added])
    trial = libraries.code("best_trial", study=flow.script.code(nodes.receiver(search) or search))
    edits.after(flow.statements_around(search)[0], f"{objective.name.value}({trial}, {flag}=True)")
    return flag


def _place(region: Region, used: set[str]) -> tuple[Node, bool]:
    """The last statement that deals with the region's results, and whether one restores a model."""
    flow, last, is_restored = region.flow, region.statement, False
    block: list[Node] = list(flow.block_of(last))
    inside = {each for step in region.steps for each in flow.made[step]}
    declared = (step for step in region.steps if isinstance(step, cst.Global))
    shown = used | {each.name.value for step in declared for each in step.names}
    for statement in block[block.index(last) + 1 :]:
        steps = [s for s in flow.steps_in(statement) if flow.scope_of(s) is region.home]
        calls = [e for step in flow.steps_run_by(steps) for e in flow.in_step(step, cst.Call)]
        reads = [read for step in steps for read in flow.reads[step]]
        made = [e for step in steps for e in flow.made[step] if e.kind != "change"]
        rebound = [each for each in made if each.name in used]
        is_kept = all(_is_from(flow, each.value, inside) for each in rebound)
        leaves = any(isinstance(step, cst.Return | cst.Raise | cst.Del) for step in steps)
        leaves |= any(nodes.callee(each) in ("exit", "quit") for each in calls)
        trains = any(e.value == loader.name for e in reads for loader in region.others)
        if leaves or trains or not is_kept or any(libraries.calls(e, "trains") for e in calls):
            break
        restores = bool(rebound) or any(libraries.calls(each, "restores") for each in calls)
        if restores or any(e.value in shown or inside & flow.sources(e) for e in reads):
            last, is_restored = statement, is_restored or restores
    return last, is_restored


def _is_from(flow: Flow, value: Node | None, bindings: set[Binding]) -> bool:
    """Whether it is a model that the region kept."""
    return isinstance(value, cst.Name) and bool(bindings & flow.sources(value))
