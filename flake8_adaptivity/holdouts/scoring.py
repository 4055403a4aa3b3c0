"""Recognise queries in unmarked code: a prediction meets the labels of its own holdout."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterator
from itertools import permutations, product

from flake8_adaptivity.holdouts import asking, curves, cuts, names, predictions, ranks, tables, tags
from flake8_adaptivity.holdouts.notes import notes_of
from flake8_adaptivity.holdouts.predictions import predicted
from flake8_adaptivity.holdouts.tags import ANSWER
from flake8_adaptivity.language.nodes import Const, Expr, Var, also, op, opaque
from flake8_adaptivity.lower.domain.frames import StackFrame
from flake8_adaptivity.lower.domain.objects import Library, List, Opaque
from flake8_adaptivity.lower.domain.operands import Arguments, Operand, scalar
from flake8_adaptivity.lower.domain.values import Tag
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.operations import containers, members
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.models.loader import has_shipped

_ORDERINGS = ("<", "<=", ">", ">=")
# These look for what is predicted among the true answers.
_MATCHES = ("==", "!=", "in")


def choice(m: Interpreter, among: list[Expr]) -> Expr:
    """The best of some values. To scale a plot by it is not to pick it."""
    if any(map(names.PLOT_LIMITS.fullmatch, m.pending_calls)):
        return opaque(*among)
    return op("select", Const(names.direction_of(m.frame.calling)), *opaque(*among).operands)


def _same(first: Holdout | None, second: Holdout) -> bool:
    if first is None or first is second:
        return True
    return first.role == second.role and (first.by_name or second.by_name)


def _in_a_network(m: Interpreter) -> bool:
    frame: StackFrame | None = m.frame
    while frame is not None:
        if frame.scope and frame.scope.definition.name.endswith(names.FORWARD_METHODS):
            return True
        frame = frame.caller
    return False


def _guesses(
    m: Interpreter, truth: Tag, found: list[Tag], operator: str, is_metric: bool
) -> Iterator[tuple[Tag, Holdout]]:
    """Which of one operand's tags the truth would score, each with the holdout that this asks."""
    assert truth.holdout is not None
    is_check = is_metric or operator in _MATCHES
    for guess in found:
        sources: list[Holdout | None] = []
        if guess.part == "prediction":
            # An autoencoder's loss takes the features for its truth.
            sources += [guess.holdout] if truth.part != "features" or is_metric else []
        elif truth.part == "features":
            continue
        elif guess.part == "features":
            paired = truth.part == "labels" or operator == "@"
            sources += [guess.holdout] if paired and operator not in ("", "in") else []
        elif guess.part == tags.ERROR and (is_check or truth.part == "labels"):
            sources += asking.holdouts_behind(m, guess)
        elif guess.part == tags.OUTPUT and is_check:
            sources += [tag.holdout for tag in found if tag.holdout]
        for source in sources:
            if _same(source, truth.holdout) or cuts.are_nested(m, source, truth.holdout):
                yield guess, (source if truth.holdout.by_name else None) or truth.holdout


def compared(
    m: Interpreter,
    operands: list[Operand],
    result: Operand,
    site: Hashable,
    everything: bool = False,
    operator: str = "",
) -> Operand | None:
    """The answer, if one operand holds predictions and another the labels of the same holdout."""
    unordered = [tags.carried(m, operand) for operand in operands]
    true_parts: tuple[str, ...] = tags.DATA if everything else ("labels", "both")
    if not any(tag.part in true_parts for each in unordered for tag in each):
        return None
    carried = [sorted(each, key=tags.order) for each in unordered]
    # A network's layers mix hidden states with inputs, which we may not have told from labels.
    measures = everything or operator in ("-", "==") or names.LOSS.search(m.frame.calling)
    if not measures and _in_a_network(m):
        true_parts = ("labels",)
    asked: dict[Holdout, None] = {}
    truths: set[int] = set()
    guessed: set[int] = set()
    guesses: set[Tag] = set()
    is_labelled = operator in ("==", "!=")
    for (at, own), (other, found) in product(enumerate(carried), repeat=2):
        if other == at and not (everything and len(operands) == 1):
            continue
        parts = {tag.part for tag in own if tag.part in tags.DATA}
        for truth in (tag for tag in own if tag.holdout and tag.part in true_parts):
            for guess, holdout in _guesses(m, truth, found, operator, everything):
                # Two columns of one table may be compared, but a value is no truth for itself.
                is_column = truth.part == "labels" or everything or operator in _MATCHES
                if guess in unordered[at] and (guess.part == tags.OUTPUT or not is_column):
                    continue
                asked[holdout] = None
                truths.add(at)
                guessed.add(other)
                guesses.add(guess)
                is_labelled |= parts == {"labels"} or guess.part != "prediction"
    if not asked:
        return None
    held = [holdout for holdout in asked if holdout.role != "train"]
    if not held:
        return result.untagged()
    asking.withdraw(m, predictions.made_by((t for at in guessed for t in carried[at]), tags.ERROR))
    involved = [each for at, each in enumerate(operands) if everything or at in truths | guessed]
    made = predictions.made_by(guesses, "prediction", tags.ERROR, tags.OUTPUT)
    rows = predictions.made_by((tag for at in truths for tag in carried[at]), tags.GROUP)
    group = predictions.group_of(m, rows, predictions.state_behind(m, made)) if rows else None
    return asking.ask(
        m,
        held,
        opaque(*m.reachable_variables(*involved)),
        result,
        made,
        group=group,
        by_row=operator == "in",
        tentative_at=None if is_labelled else site,
        on=involved,
    )


def measured(m: Interpreter, operands: list[Operand], result: Operand) -> Operand:
    """What a metric is given beside a holdout's labels is a prediction, wherever it comes from."""
    for truth, guess in permutations(operands[:2], 2):
        labelled = any(tag.part in ("labels", "both") for tag in truth.tags)
        held = tags.held_in(m, [truth]) if labelled else []
        if held and guess.obj is not None and not tags.carried(m, guess):
            return asking.ask(m, held, result.expr, result, [guess.obj], on=operands)
    return result if names.LOSS.search(m.last_library_call) else _beside_labels(m, operands, result)


def _beside_labels(m: Interpreter, operands: list[Operand], result: Operand) -> Operand:
    """What a metric is given beside predictions is their labels, such as numbers parsed by hand."""
    for truth, guess in permutations(operands[:2], 2):
        made = predictions.made_by(tags.carried(m, guess), "prediction")
        held = tags.held_in(m, [guess]) if made else []
        if held and isinstance(truth.obj, (List, Opaque)) and not tags.carried(m, truth):
            return asking.ask(m, held, result.expr, result, made, on=operands)
    return result


def scored(
    m: Interpreter, data: Operand, models: list[Operand], result: Operand, site: Hashable
) -> Operand:
    """A library scores on the data. Without labels, it may only be computing an output."""
    asked, found = tags.held_in(m, [data]), tags.carried(m, data)
    parts = {tag.part for tag in found if tag.holdout in asked}
    if not asked:
        return result
    rows = predictions.made_by(found, tags.GROUP)
    group = predictions.group_of(m, rows, predictions.state_of(m, models)) if rows else None
    predictions.note_run(m, asked, [result])
    m.hooks.on_score(m, models, data)
    tentative_at = None if "labels" in parts else site
    return asking.ask(
        m, asked, result.expr, result, group=group, tentative_at=tentative_at, on=[data]
    )


def loss_of(m: Interpreter, output: Operand) -> Operand:
    """A network that is given the labels returns its own loss."""
    m.last_library_call = "loss"
    made = predictions.made_by(output.tags, "prediction")[:1]
    causes = opaque(*m.reachable_variables(output))
    return asking.ask(m, tags.held_in(m, [output]), causes, output, made)


def _answers_to(m: Interpreter, operands: list[Operand]) -> list[Expr]:
    """The answers of the queries that have scored the operands' predictions."""
    found = sorted((t for each in operands for t in each.tags), key=tags.order)
    keys = [(t.holdout, frozenset([t.made])) for t in found if t.part == "prediction"]
    scored = notes_of(m).scored
    return [Var(scored[key].query.target) for key in keys if key in scored]


def _are_pooled(m: Interpreter, operands: list[Operand]) -> bool:
    parts = {frozenset(tag.part for tag in tags.carried(m, each)) for each in operands}
    return len(parts) == 1 and tags.is_mixed(m, operands)


def after_operator(
    m: Interpreter, operator: str, operands: list[Operand], result: Operand, site: Hashable
) -> Operand:
    if not any(operand.tags or operand.objects for operand in operands):
        return result
    if m.frame.model is None:
        m.last_library_call = operator
    if operator == "in":
        return compared(m, operands, result, site, operator=operator) or result
    varying = [operand for operand in operands if not operand.known]
    if len(varying) == 1 and operator in ("*", "/") and tables.is_table(m, varying[0]):
        return varying[0]
    if operator == "invert" and not tags.held_in(m, operands):
        return result  # The rows that a training mask leaves out are no training data.
    if operator in ("==", "!=") and all(tags.ONE_ROW in operand.value for operand in operands):
        return result  # Examples are being looked for, to be shown.
    if operator in ("&", "|") and (answers := _answers_to(m, operands)):
        # The rows behind one cell of a confusion matrix.
        return result.tagged([ANSWER]).depending(*answers)
    answer = compared(m, operands, result, site, operator=operator)
    if answer is not None:
        return answer
    inherited = tags.inherited(m, operands)
    if not inherited:
        return result.tagged(tag for operand in operands for tag in tags.sizes(operand))
    if operator == "/" and (sweep := curves.swept(m, operands, result, site)):
        return sweep
    inherited = curves.after_operator(m, operator, operands, inherited)
    thresholds = operator in _ORDERINGS
    if (thresholds or operator == "==") and (
        rank := ranks.of_comparison(m, operator, operands, result, site)
    ):
        return rank
    parts = {tag.part for tag in inherited}
    if operator == "+" and "prediction" not in parts and _are_pooled(m, operands):
        return result
    if operator in ("*", "@"):
        predictions.note_weights(m, operands, inherited)
    if {"prediction", "both"} <= parts:
        return predicted(m, operands, result, site).tagged({ANSWER} & inherited)
    others = [o for o in operands if (thresholds or not o.known) and not tags.holdouts_in(m, [o])]
    if operator in ("==", "!="):
        return result.tagged(inherited)  # The rows of one predicted class are no new prediction.
    if thresholds and "prediction" not in parts and tags.ERROR in parts:
        return asking.cut_errors(m, inherited, result, site)
    if thresholds and len(others) == 1 and predictions.is_first_cut(m, inherited, others[0]):
        return result.tagged(inherited)
    if others and ("prediction" in parts or (operator == "@" and parts & {"features", "both"})):
        return predicted(m, operands, result, site).tagged({ANSWER} & inherited)
    return result.tagged(inherited)


def after_unknown_call(
    m: Interpreter,
    callee: Operand,
    receiver: Operand | None,
    name: str,
    operands: list[Operand],
    result: Operand,
    site: Hashable,
) -> Operand:
    owner = receiver or callee
    written = name.rpartition(".")[2] or m.frame.calling
    is_data = bool(tags.holdouts_in(m, [owner])) or any(t.part == "prediction" for t in owner.tags)
    # What is applied to data is no data, even if it was built to the measure of some.
    is_data = is_data and (receiver is not None or not tags.holdouts_in(m, operands))
    everything = [owner, *operands] if is_data else operands
    from_library = any(isinstance(obj, Library) for obj in owner.objects)
    kinds = " ".join(obj.dotted for obj in owner.objects)
    is_network = not is_data and not from_library and bool(names.NETWORK.search(written))
    if receiver is None and not from_library and names.STOPPER.search(kinds):
        containers.add_dependencies(m, callee, operands)
        return result
    if names.is_class_name(written):
        if is_network or (from_library and m.models.has_trait(name, "network")):
            return result
    elif not is_network:
        answer = compared(m, everything, result, site)
        if answer is not None:
            return answer
    inherited = tags.inherited(m, everything)
    fed = any(tag.holdout and tag.part != "labels" for tag in inherited)
    applies = not is_data and not from_library and (is_network or (fed and receiver is None))
    if applies and not names.PREPROCESSOR.search(f"{written} {kinds}"):
        return predicted(m, operands, result, site, owner)
    if fed and not is_data and _may_be_a_client(m, owner, written, inherited):
        inherited |= {Tag(None, tags.OUTPUT, predictions.fresh(m, site, tags.OUTPUT))}
        predictions.note_run(m, tags.held_in(m, everything), [result])
    said = tags.of_text(m, operands) if not inherited else []
    return result.tagged([*inherited, *said])


def _may_be_a_client(m: Interpreter, owner: Operand, written: str, given: frozenset[Tag]) -> bool:
    """Whether held-out inputs go to code of which nothing is known, such as a hosted model's."""
    if names.is_class_name(written) or names.PREPROCESSOR.search(written):
        return False
    tops = [obj.dotted.partition(".")[0] for obj in owner.objects if isinstance(obj, Library)]
    return not any(has_shipped(top) or top in sys.stdlib_module_names for top in tops) and any(
        tag.holdout and tag.holdout.role != "train" and tag.part in tags.DATA for tag in given
    )


def is_optimizer(m: Interpreter, given: Arguments) -> bool:
    """Whatever is built from a network's parameters, however it is spelled, trains them."""
    builds = m.frame.model is None and names.may_build_optimizer(m.frame.calling)
    return builds and any(tags.PARAMETERS in tags.carried(m, each) for each in given.all[:1])


def _only_records(operand: Operand) -> bool:
    return any(names.RECORDER.search(obj.dotted) for obj in operand.objects)


def _is_forward_pass(
    m: Interpreter, receiver: Operand, held: list[Holdout], result: Operand
) -> bool:
    """Whether a method gave just an array of predictions for one batch of the holdout."""
    found = [tag for tag in result.tags if tag.holdout in held]
    is_network = any(m.models.has_trait(obj.dotted, "network") for obj in receiver.objects)
    return (
        (is_network or m.builder.allocation_scope.passes_over.issuperset(held))
        and not result.has_scalars
        and {tag.part for tag in found} == {"prediction"}
        and all(
            made.allocation_scope is m.builder.allocation_scope
            for made in predictions.made_by(found, "prediction")
        )
    )


def _is_model(m: Interpreter, operand: Operand) -> bool:
    return not operand.tags and any(
        obj in m.predictors or m.models.has_trait(obj.dotted, "network") for obj in operand.objects
    )


def _is_given_a_model(m: Interpreter, receiver: Operand, given: Arguments) -> bool:
    """Whether a holdout's own method takes a model, as in `test_set.evaluate(model)`."""
    return tags.is_rows(receiver) and any(_is_model(m, each) for each in given.all)


def after_call(
    m: Interpreter,
    name: str,
    receiver: Operand | None,
    given: Arguments,
    result: Operand,
    asked: int,
) -> Operand:
    """A function such as `evaluate` that is given a holdout scores on it, even if we missed how."""
    if not names.is_scorer(name) or result.is_none:
        return result
    if names.is_class_name(name) and result.obj and m.models.find(f"{result.obj.dotted}.__call__"):
        return result  # An evaluator has been built, and its model scores when it is called.
    kinds = [t.dotted for t in receiver.objects if isinstance(t, Opaque)] if receiver else []
    if any(kind and m.models.find(f"{kind}.{name}") for kind in kinds):
        return result
    if ANSWER in result.tags and predictions.made_by(tags.inherited(m, given.all), "prediction"):
        return result  # Another metric of a prediction that has been scored.
    seen = {query.holdout for query in m.builder.queries[asked:]}
    evaluator = [receiver] if receiver and _is_given_a_model(m, receiver, given) else []
    data = [*evaluator, *given.all]
    held = tags.held_in(m, data)
    models = [each for each in (receiver, *given.all) if each and each.objects and not each.tags]
    if not held or any(isinstance(each, Holdout) and each.role != "marked" for each in seen):
        return result
    labelled = any(t.part in ("labels", "both") for each in data for t in tags.carried(m, each))
    if not models or not labelled or not result.value:
        return result
    m.last_library_call = name
    inputs = [each for each in (*models, *given.all) if not _only_records(each)]
    if receiver and any(members.class_member(m, obj, name) for obj in receiver.objects):
        if _is_forward_pass(m, receiver, held, result):
            return result
        # It was executed, and so depends on just what it read of its object.
        inputs = [result, *(each for each in models if evaluator and _is_model(m, each))]
    predictions.note_run(m, held, inputs)
    m.hooks.on_score(m, models, next(each for each in data if tags.held_in(m, [each])))
    answer = asking.ask(m, held, opaque(*m.reachable_variables(*inputs)), scalar(), on=data)
    return Operand(result.untagged().value | {ANSWER}, also(result.expr, answer.expr))
