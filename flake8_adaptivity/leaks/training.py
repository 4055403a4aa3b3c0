"""Fit estimators, follow gradients, predict, and see predictions meet their labels."""

from __future__ import annotations

from itertools import permutations

from flake8_adaptivity.leaks.events import NOTHING, Action, Event, Input, is_unbound
from flake8_adaptivity.leaks.rows import Move, extended, holdouts_of, sources
from flake8_adaptivity.leaks.state import Cells, Score, State
from flake8_adaptivity.leaks.values import (
    LABELS,
    NO_COLUMNS,
    NO_STEPS,
    NO_VALUE,
    Learning,
    Nature,
    Step,
    Value,
    steps_in,
    together,
)
from flake8_adaptivity.lower.domain.objects import Dict, Tuple
from flake8_adaptivity.lower.domain.values import Item


def _arguments(state: State, inputs: list[Input]) -> list[Value]:
    """The features and then the labels, out of arguments that may be packed in tuples and dicts."""
    found: list[Value] = []
    for each in inputs:
        if isinstance(each.operand.obj, Dict):
            named = [(k, v) for k, v in each.items if isinstance(k, Item)]
            for trait in ("_takes_features", "_takes_labels"):
                given = [v for k, v in named if state.has(f".{k.which}", trait)]
                found += _arguments(state, given)
        elif isinstance(each.operand.obj, Tuple):
            found += _arguments(state, [item for _, item in each.items])
        else:
            found.append(state.examples(each))
    return found


def _cells(state: State, model: Input) -> Cells:
    return tuple({cell: None for leaf in model.leaves for cell in state.cells(leaf.operand)})


def fit(state: State, event: Event) -> None:
    cells = _cells(state, event.inputs[0])
    if state.gradient and state.has(event.name, "_follows_gradient"):
        _descend(state, cells, *state.gradient)
    else:
        learn(state, event, cells, _arguments(state, event.inputs[1:]), event.action is Action.FIT)


def fitted(state: State, event: Event, maker: Value) -> Cells:
    """The model of a fit. An estimator may make a new one, which is then of its kind."""
    cells = state.cells(event.inputs[0].operand)
    if maker.kinds and not any(cell.value.kinds for cell in cells):
        for cell in cells:
            state.change(cell, Value(Nature.OBJECT, kinds=maker.kinds))
        fit(state, event)
    return cells


def learn(state: State, event: Event, cells: Cells, given: list[Value], afresh: bool) -> None:
    for cell in cells:
        model = cell.value
        # An estimator may have been built from its data.
        data = given[0] if given else model if afresh and model.is_data else NO_VALUE
        is_filled = model.is_data and not afresh and not state.has(event.name, "_trains")
        if not data.rows or is_filled or (data.fits and not data.is_data):
            continue
        labels = given[1] if len(given) > 1 and given[1].rows else None
        steps: set[tuple[Step, str | None]] = {(step, None) for step in _lessons([data])}
        steps |= {(step, LABELS) for step in _lessons([labels] if labels else [])}
        # An estimator that is built from its data takes the labels first.
        columns = data.columns if not (given or data.has_columns) else NO_COLUMNS
        columns = labels.columns if labels else columns
        fits = set()
        for learning, name in _learnings(state, model.kinds):
            step = Step(learning, name or event.word, event.origin, state.time, data.rows, columns)
            step.batch = data.batch
            if learning is Learning.MODEL:
                step.rows = frozenset() if data.is_doubtful else data.rows
                fits.add(step)
            elif data.batch is None:
                steps.add((step, None))
        old = NO_VALUE if afresh else model
        new = Value(Nature.OBJECT, steps=old.steps | steps, kinds=model.kinds, fits=old.fits | fits)
        state.change(cell, new if given else new._replace(sieve=model.sieve))


def _lessons(values: list[Value]) -> set[Step]:
    return {step for step in steps_in(values) if step.learning is not Learning.PREDICTION}


def _learnings(state: State, kinds: frozenset[str]) -> list[tuple[Learning, str]]:
    """What an estimator learns. A pipeline learns what each of its parts does."""
    found: dict[Learning, str] = {}
    for kind in sorted(kinds) or [""]:
        if state.has(kind, "learns_nothing"):
            continue
        if state.has(kind, "learns_from_labels"):
            found.setdefault(Learning.SUPERVISED, kind.rpartition(".")[2])
        if state.has(kind, "_finds_clusters"):
            found.setdefault(Learning.CLUSTERS, kind.rpartition(".")[2])
        elif state.has(kind, "learns_from_rows"):
            found.setdefault(Learning.TRANSFORMER, kind.rpartition(".")[2])
        elif not state.has(kind, "repeats_rows"):
            found.setdefault(Learning.MODEL, "")
    return list(found.items())


def _descend(state: State, cells: Cells, loss: Value, event: Event) -> None:
    """An optimizer's step teaches its own networks the rows whose labels are in the loss."""
    for prediction, rows in loss.compares:
        for cell in () if prediction.model.isdisjoint(cells) else cells:
            step = Step(Learning.MODEL, event.word, event.origin, state.time, rows)
            step.batch, model = prediction.batch, cell.value
            taught = frozenset((each, None) for each, _ in prediction.causes)
            state.change(cell, model._replace(steps=model.steps | taught, fits=model.fits | {step}))


def _prediction(state: State, event: Event, model: Input, data: Value) -> Step:
    cells = _cells(state, model)
    estimator = together([cell.value for cell in cells])
    causes = frozenset(e for e in estimator.steps if e[0].learning is not Learning.PREDICTION)
    read = data.sifted(estimator.sieve) if estimator.sieve else data
    causes |= {(step, None) for step in _lessons([read])}
    step = Step(Learning.PREDICTION, "", event.origin, state.time, data.rows, data.columns)
    step.causes, step.fits, step.batch = causes, estimator.fits, data.batch
    step.model, step.loops = frozenset(cells), state.loops
    return step


def predict(state: State, event: Event) -> Value:
    model, *inputs = event.inputs
    data = together([state.value(each) for each in inputs])
    if data.predictions and not model.items:
        return data
    step = _prediction(state, event, model, data)
    if holdouts_of(data.rows):
        state.scores.append(Score(step, data.rows, event.origin, False))
    value = data._replace(steps=NO_STEPS, columns=frozenset([event]), is_table=False)
    earlier = [each for each in data.predictions if each.batch and each.batch is data.batch]
    return value.after([step, *earlier, *step.fits, *(each for each, _ in step.causes)])


def score(state: State, event: Event) -> None:
    model, given = event.inputs
    data, *labels = [each for each in _arguments(state, [given]) if each.rows] or [NO_VALUE]
    roles = [path[-1] for each in labels for path in each.rows if path[-1].move is Move.ROLE]
    if len(roles) == 1 and not holdouts_of(data.rows):  # Only the labels have a telling name.
        data = data._replace(rows=extended(data.rows, roles[0]))
    is_fitting = any(cell.value.steps and not cell.value.fits for cell in _cells(state, model))
    if holdouts_of(data.rows) and not is_fitting:
        step = _prediction(state, event, model, data)
        state.scores.append(Score(step, data.rows, event.origin, True))


def hand_over(state: State, event: Event, values: list[Value]) -> None:
    """A library will score held-out rows that it is given with their labels.

    It must also get the other side to train on, or a model that is trained.
    """
    data = [each for each in values if each.is_data and not each.predictions]
    held = [each for each in data if holdouts_of(each.rows)] if len(data) > 1 else []
    if 1 < len(held) < len(data) - 1:
        step = _prediction(state, event, NOTHING, held[0])
        state.scores.append(Score(step, held[0].rows, event.origin, True))
    elif len(held) > 1 and not event.inner:
        arguments = list(zip(event.given, values, strict=True))[bool(event.receiver) :]
        for model in (given for given, value in arguments if value.fits and not value.is_data):
            step = _prediction(state, event, model, held[0])
            state.scores.append(Score(step, held[0].rows, event.origin, False))
            state.looked_at |= holdouts_of(held[1].rows)


def confirm(state: State, event: Event, values: list[Value]) -> None:
    """A library has asked a query, of the models that it was given or that it ran."""
    made = [each for each in state.scores if each.origin.span is event.origin.span]
    state.scores += [each._replace(is_compared=True) for each in made if not each.is_compared]
    data = next((each for each in values if each.is_data and holdouts_of(each.rows)), None)
    if made or data is None or any(each.predictions for each in values):
        return
    run = [each.inputs[0] for each in event.inner if each.action is Action.PREDICT]
    for model in (each for each in (*event.given, *run) if state.value(each).fits):
        step = _prediction(state, event, model, data)
        state.scores.append(Score(step, data.rows, event.origin, True, asked=event.asked))


def measure(state: State, event: Event, values: list[Value]) -> None:
    """Note a metric of a forecast, or of predictions made by hand or in a cell that is gone."""
    for guess, truth in permutations(values[:2], 2):
        if not guess.rows and not truth.predictions and holdouts_of(truth.rows):
            state.scores += [Score(p, truth.rows, event.origin, True) for p in guess.predictions]
    if len(values) < 2 or any(each.predictions for each in values):
        return
    held = holdouts_of(values[0].rows | values[1].rows)
    is_any = not state.scores and all(is_unbound(each.operand) for each in event.given[:2])
    state.measured += [(h, event.origin, v) for h, v in state.latest.items() if is_any or h in held]


def meet(state: State, event: Event, values: list[Value], result: Value) -> Value:
    """Note the predictions that a call or an operator is given beside the labels of their rows."""
    guesses = [each for each in values if each.steps and each.predictions]
    if not guesses and not state.scores:
        return result
    truths = [each for each in values if each.is_data and not each.predictions]
    if not event.inner:
        shown = {score.prediction.columns for score in state.scores[-1:]}
        for truth in (each for each in truths if each.columns not in shown):
            state.looked_at |= holdouts_of(truth.rows)
    compares = set()
    for guess, truth in ((guess, truth) for guess in guesses for truth in truths):
        held, labelled = holdouts_of(guess.rows), holdouts_of(truth.rows)
        if held.isdisjoint(labelled) and (held or labelled):
            continue
        for prediction in (each for each in guess.predictions if each.columns != truth.columns):
            compares.add((prediction, frozenset() if guess.is_doubtful else guess.rows))
            if held and not guess.compares:
                score = Score(prediction, guess.rows, event.origin, True, truth.columns)
                state.scores.append(score)
                # Where a model's own code has lost track of the rows, their labels still tell.
                if held == labelled and sources(guess.rows).isdisjoint(sources(truth.rows)):
                    state.scores.append(score._replace(rows=truth.rows))
    return result._replace(compares=result.compares | compares) if compares else result
