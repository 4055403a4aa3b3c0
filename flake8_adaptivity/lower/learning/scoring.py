"""Recognise queries in unmarked code: a prediction meets the labels of its own holdout."""

from __future__ import annotations

import re
from collections.abc import Hashable
from itertools import permutations

from flake8_adaptivity.language.nodes import Const, Expr, Var, also, op, opaque
from flake8_adaptivity.lower.data import containers
from flake8_adaptivity.lower.learning import tables, tags, words
from flake8_adaptivity.lower.state.frames import Frame
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import Arguments, Operand, scalar
from flake8_adaptivity.lower.state.values import ANSWER, Tag
from flake8_adaptivity.lower.subjects import Holdout

# Metrics that are a mean of values between 0 and 1, for which error widths hold.
_BOUNDED = re.compile(
    r"accuracy_score|zero_one|hamming|==|!=|\.eq$|equal$|(Classifier|Logistic\w+|SVC|NB)\.score"
)


def ask(
    m: Machine, asked: list[Holdout], expr: Expr, result: Operand, made: Hashable = None
) -> Operand:
    """`made` identifies the prediction. More metrics of one that has been scored cost nothing."""
    answers = []
    for holdout in asked:
        holdout.bounded_mean &= bool(_BOUNDED.search(m.last_library_call))
        query, region, turn = m.scoring.scored.get((holdout, made), (None, None, None))
        if query is None or not (region and region.is_open and turn is m.builder.home):
            query = m.ask(holdout, expr)
            if made is not None:
                m.scoring.scored[holdout, made] = query, m.builder.enclosing, m.builder.home
        answers.append(Var(query.target))
    answer = Operand(result.untagged().value, opaque(*answers, result.expr))
    return answer.tagged([ANSWER])


def choice(m: Machine, among: list[Expr]) -> Expr:
    """The best of some values. To scale a plot by it is not to pick it."""
    direction = ("max" in m.frame.calling) - ("min" in m.frame.calling)
    return (
        opaque(*among)
        if m.scoring.scaling_a_plot
        else op("select", Const(direction), *opaque(*among).operands)
    )


def _fresh_prediction(m: Machine, site: Hashable) -> Hashable:
    made = m.context.things.setdefault((site, "prediction"), m.new_thing("prediction"))
    for key in [key for key in m.scoring.scored if key[1] is made]:
        del m.scoring.scored[key]
    return made


def predicted(m: Machine, data: list[Operand], result: Operand, site: Hashable) -> Operand:
    made = _fresh_prediction(m, site)
    sources = tags.held_in(m, data) or tags.holdouts_in(m, data)
    found = [Tag(holdout, "prediction", made) for holdout in sources]
    result = result.untagged().tagged(found or [Tag(None, "prediction", made)])
    return result.tagged({tags.ONE_ROW} & tags.inherited(m, data))


def _same(first: Holdout | None, second: Holdout) -> bool:
    if first is None or first is second:
        return True
    return first.role == second.role and (first.by_name or second.by_name)


def _in_a_network(m: Machine) -> bool:
    frame: Frame | None = m.frame
    while frame is not None:
        if frame.scope and frame.scope.definition.name.endswith((".forward", ".call")):
            return True
        frame = frame.caller
    return False


def compared(
    m: Machine,
    operands: list[Operand],
    result: Operand,
    site: Hashable,
    everything: bool = False,
    operator: str = "",
) -> Operand | None:
    """The answer, if one operand holds predictions and another the labels of the same holdout."""
    carried = [sorted(tags.carried(m, operand), key=tags.order) for operand in operands]
    # A network's layers mix hidden states with inputs, which we may not have told from labels.
    measures = everything or operator in ("-", "==") or words.LOSS.search(m.frame.calling)
    true_parts = ("labels", "both") if measures or not _in_a_network(m) else ("labels",)
    asked: dict[Holdout, None] = {}
    involved: set[int] = set()
    made: set[Hashable] = set()
    for at, truths in enumerate(carried):
        for truth in truths:
            if truth.holdout is None or truth.part not in true_parts:
                continue
            for other, guesses in enumerate(carried):
                for guess in guesses if other != at or (everything and len(operands) == 1) else ():
                    paired = truth.part == "labels" or operator == "@"
                    raw = bool(operator) and guess.part == "features" and paired
                    if (guess.part == "prediction" or raw) and _same(guess.holdout, truth.holdout):
                        traced = guess.holdout if truth.holdout.by_name else None
                        asked[traced or truth.holdout] = None
                        involved |= {at, other}
                        made.add(guess.made)
    if not asked:
        return None
    held = [holdout for holdout in asked if holdout.role != "train"]
    if not held:
        return result.untagged()
    causes = m.deep(*(each for at, each in enumerate(operands) if everything or at in involved))
    return ask(m, held, opaque(*causes), result, made.pop() if len(made) == 1 else frozenset(made))


def measured(m: Machine, operands: list[Operand], result: Operand) -> Operand:
    """What a metric is given beside a holdout's labels is a prediction, wherever it comes from."""
    for truth, guess in permutations(operands[:2], 2):
        labelled = any(tag.part in ("labels", "both") for tag in truth.tags)
        held = tags.held_in(m, [truth]) if labelled else []
        if held and guess.thing is not None and not tags.carried(m, guess):
            return ask(m, held, result.expr, result, guess.thing)
    return result


def loss_of(m: Machine, output: Operand) -> Operand:
    """A network that is given the labels returns its own loss."""
    m.last_library_call = "loss"
    made = next(tag.made for tag in sorted(output.tags, key=tags.order) if tag.part == "prediction")
    return ask(m, tags.held_in(m, [output]), opaque(*m.deep(output)), output, made)


def _was_scored(m: Machine, operand: Operand) -> bool:
    return any(
        t.part == "prediction" and (t.holdout, t.made) in m.scoring.scored for t in operand.tags
    )


def _are_pooled(m: Machine, operands: list[Operand]) -> bool:
    parts = {frozenset(tag.part for tag in tags.carried(m, each)) for each in operands}
    return len(parts) == 1 and tags.is_mixed(m, operands)


def after_operator(
    m: Machine, operator: str, operands: list[Operand], result: Operand, site: Hashable
) -> Operand:
    if not any(operand.tags or operand.things for operand in operands):
        return result
    if m.frame.model is None:
        m.last_library_call = operator
    varying = [operand for operand in operands if not operand.known]
    if len(varying) == 1 and operator in ("*", "/") and tables.is_table(m, varying[0]):
        return varying[0]
    if operator == "invert" and not tags.held_in(m, operands):
        return result  # The rows that a training mask leaves out are no training data.
    if operator in ("==", "!=") and all(tags.ONE_ROW in operand.value for operand in operands):
        return result  # Examples are being looked for, to be shown.
    if operator in ("&", "|") and any(_was_scored(m, operand) for operand in operands):
        return result.tagged([ANSWER])  # The rows behind one cell of a confusion matrix.
    answer = compared(m, operands, result, site, operator=operator)
    if answer is not None:
        return answer
    inherited = tags.inherited(m, operands)
    if not inherited:
        return result.tagged(tag for operand in operands for tag in tags.sizes(operand))
    parts = {tag.part for tag in inherited}
    if operator == "+" and "prediction" not in parts and _are_pooled(m, operands):
        return result
    if {"prediction", "both"} <= parts:
        return predicted(m, operands, result, site).tagged({ANSWER} & inherited)
    thresholds = operator in ("<", "<=", ">", ">=")
    others = [o for o in operands if (thresholds or not o.known) and not tags.holdouts_in(m, [o])]
    if operator in ("==", "!="):
        return result.tagged(inherited)  # The rows of one predicted class are no new prediction.
    if others and ("prediction" in parts or (operator == "@" and parts & {"features", "both"})):
        return predicted(m, operands, result, site).tagged({ANSWER} & inherited)
    return result.tagged(inherited)


def after_unknown_call(
    m: Machine,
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
    everything = [owner, *operands] if is_data else operands
    from_library = any(thing.kind == "library" for thing in owner.things)
    kinds = " ".join(thing.dotted for thing in owner.things)
    is_network = not is_data and not from_library and bool(words.NETWORK.search(written))
    if receiver is None and not from_library and words.STOPPER.search(kinds):
        containers.learn(m, callee, operands)
        return result
    if not written[:1].isupper() and not is_network:
        answer = compared(m, everything, result, site)
        if answer is not None:
            return answer
    inherited = tags.inherited(m, everything)
    fed = any(tag.holdout and tag.part != "labels" for tag in inherited)
    applies = (
        not is_data and not from_library and not words.PREPROCESSOR.search(f"{written} {kinds}")
    )
    if applies and (is_network or (fed and receiver is None)):
        return predicted(m, operands, result, site)
    said = tags.of_text(m, operands) if not inherited else []
    return result.tagged([*inherited, *said])


def is_optimizer(m: Machine, given: Arguments) -> bool:
    """Whatever is built from a network's parameters, however it is spelled, trains them."""
    name = m.frame.calling
    builds = m.frame.model is None and (not name or name[0].isupper() or "optim" in name)
    return builds and any(tags.PARAMETERS in tags.carried(m, each) for each in given.all[:1])


def only_reads(m: Machine, receiver: Operand, result: Operand) -> bool:
    """Data and results are not changed by their methods, nor a model by predicting."""
    if m.marked:
        return False
    return bool(receiver.tags) or any(tag.part == "prediction" for tag in result.tags)


def _only_records(operand: Operand) -> bool:
    return any(words.RECORDER.search(thing.dotted) for thing in operand.things)


def after_call(
    m: Machine, name: str, receiver: Operand | None, given: Arguments, result: Operand, asked: int
) -> Operand:
    """A function such as `evaluate` that is given a holdout scores on it, even if we missed how."""
    if not words.SCORER.search(name) or words.NOT_A_SCORER.search(name) or result.is_none:
        return result
    kinds = [t.dotted for t in receiver.things if t.kind == "opaque"] if receiver else []
    if any(kind and m.models.find(f"{kind}.{name}") for kind in kinds):
        return result
    seen = {query.holdout for query in m.builder.queries[asked:]}
    held = tags.held_in(m, given.all)
    models = [each for each in (receiver, *given.all) if each and each.things and not each.tags]
    if not held or any(isinstance(each, Holdout) and each.role != "marked" for each in seen):
        return result
    labelled = any(
        t.part in ("labels", "both") for each in given.all for t in tags.carried(m, each)
    )
    if not models or not labelled or not result.value:
        return result
    m.last_library_call = name
    inputs = [each for each in (*models, *given.all) if not _only_records(each)]
    answer = ask(m, held, opaque(*m.deep(*inputs)), scalar())
    return Operand(result.untagged().value | {ANSWER}, also(result.expr, answer.expr))
