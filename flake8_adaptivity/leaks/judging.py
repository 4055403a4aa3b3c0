"""Which steps have learnt from the rows that a model is later scored on."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from flake8_adaptivity.holdouts import naming
from flake8_adaptivity.language.nodes import Origin, Query
from flake8_adaptivity.leaks import reloading, rows
from flake8_adaptivity.leaks.events import Action, Event
from flake8_adaptivity.leaks.rows import Link, Move, Overlap, Path, Stretch
from flake8_adaptivity.leaks.state import Score, State
from flake8_adaptivity.leaks.unfolding import program_to_walk
from flake8_adaptivity.leaks.values import GAPS, LABELS, Learning, Step, Value
from flake8_adaptivity.leaks.walking import Walk
from flake8_adaptivity.lower.entries import Entry
from flake8_adaptivity.lower.subjects import Holdout, Provenance
from flake8_adaptivity.models.loader import Models

# Validation data of these kinds was set aside once, and is no fold.
_SET_ASIDE = (
    Provenance.SPLIT,
    Provenance.SPLIT_OF_HOLDOUT,
    Provenance.NAMED_PART_OF_TRAINING,
    Provenance.NAME,
)


class Fault(Enum):
    """In the order of their weight."""

    TRAINED = 1
    REPEATED = 2
    LABELS = 3
    ROWS = 4


class Leak(NamedTuple):
    """The call `name` at `origin` learnt from rows of the holdout, or repeated them.

    Steps of one `cause` are mended together, as are a mean and a deviation in one formula.
    """

    fault: Fault
    overlap: Overlap
    holdout: Holdout
    name: str
    origin: Origin
    cause: Origin
    split: Origin | None
    fit: Origin | None
    score: Origin
    # The holdout, and those of the marked queries on its rows.
    spoils: tuple[Holdout, ...]


def leaks_in(entry: Entry, models: Models) -> list[Leak]:
    """Their holdouts are marked as leaked."""
    program = program_to_walk(entry)
    if program is None:
        return []
    state = State(entry.remarks, models)
    walk = Walk(program, state)
    asked = {query.holdout for query, _ in walk.queries}
    unseen = _unseen_scores(state, walk.queries)
    scores = [
        (score, path, holdout)
        for score in [*state.scores, *unseen]
        for path in sorted(score.rows, key=lambda path: [link.time for link in path])
        if (holdout := rows.holdout_of(path)) and _counts(state, score, path, holdout in asked)
    ]
    tested = [(path, holdout) for _, path, holdout in scores if holdout.role == "test"]
    # A test set that is split off other data belongs to another study in the same file.
    studied = {path[0] if any(map(rows.is_drawn, path)) else None for path, _ in tested}
    if any(
        each.role == "test" and each in asked
        for each in set(entry.holdouts) - {h for _, h in tested}
    ):
        studied.add(None)
    scores.sort(key=lambda each: not each[0].is_compared)
    leaks = [
        leak
        for score, path, holdout in scores
        if holdout.role == "test" or _is_reported(state, score, path, holdout, studied)
        for leak in _leaks(score, path, holdout, _reloads(state, score, path, holdout, tested))
    ]
    for spoilt in (each for leak in leaks for each in leak.spoils):
        spoilt.is_leaked = True
    return leaks


def _is_reported(
    state: State, score: Score, path: Path, validation: Holdout, tested: set[Link | None]
) -> bool:
    """Whether its score is the reported one. `tested` has the sources of the scored test sets."""
    if None in tested or not _is_set_aside(state, score, path, validation):
        return False
    is_apart = naming.is_called_test(validation) and tested.isdisjoint(rows.sources(score.rows))
    return is_apart or not tested


def _is_set_aside(state: State, score: Score, path: Path, validation: Holdout) -> bool:
    """A fold that outlasts its loop serves as a split."""
    pick = _pick(path, validation)
    if pick is None or validation.provenance in (Provenance.SPLIT, Provenance.SPLIT_OF_HOLDOUT):
        return validation.provenance in _SET_ASIDE
    event = pick.key[0] if isinstance(pick.key, tuple) else None
    loop = pick.key.loop if isinstance(pick.key, Stretch) else state.loop_of.get(event)
    if loop in score.prediction.loops:
        return False
    if validation.provenance is not Provenance.MODEL:
        return validation.provenance in _SET_ASIDE
    # A short loop is written out, so its turns show as one place that scores several picks.
    here = (p for each in state.scores if each.origin.span is score.origin.span for p in each.rows)
    is_once = all(_pick(each, validation) in (None, pick) for each in here)
    is_written = isinstance(event, Event) and event.action is Action.ITEM
    return is_once and is_written and bool(score.prediction.fits)


def _pick(path: Path, holdout: Holdout) -> Link | None:
    """The index, slice or mask that took the held-out rows."""
    return next(
        (a for a, b in pairwise(path) if b.holdout is holdout and a.move is Move.SOME), None
    )


def _unseen_scores(state: State, queries: list[tuple[Query, Value | None]]) -> Iterator[Score]:
    """A query or a metric for which no prediction was seen, as where a model is written by hand."""
    seen = {holdout for score in state.scores for holdout in rows.holdouts_of(score.rows)}
    asked = [(query.holdout, query.origin, data, False) for query, data in queries]
    asked += [(*each, True) for each in state.measured]
    for holdout, at, data, is_compared in asked:
        if data is not None and at and holdout not in seen:
            causes = frozenset(each for each in data.steps if each[0].rows != data.rows)
            step = Step(Learning.PREDICTION, "", at, 0, data.rows, causes=causes)
            yield Score(step, data.rows, at, is_compared)


def _counts(state: State, score: Score, path: Path, is_asked: bool) -> bool:
    """Data that is only called a test set may have no labels, as in a competition."""
    holdout = rows.holdout_of(path)
    if holdout is None or holdout.is_for_training:
        return False
    if is_asked:
        return True
    if any(rows.is_drawn(link) for link in path if link.holdout is holdout):
        return score.is_compared or holdout in state.looked_at
    unlabelled = {GAPS}.union(*(fit.columns for fit in score.prediction.fits))
    if not score.is_compared and any(not unlabelled.isdisjoint(link.matched) for link in path):
        return False  # These are the rows whose labels are missing.
    is_learnt = any(_overlap(fit, path, surely=True) for fit in score.prediction.fits)
    is_learnt = is_learnt or _is_last_window(path, score.prediction)
    if is_learnt and not (score.is_compared or holdout in state.looked_at):
        return False  # It is a forecast, or a sample of the model's output.
    if holdout.role != "test" and not (score.prediction.fits or score.is_compared):
        return False  # Nothing is trained or measured, so `val` may as well mean values.
    is_cut_out = len(path) > 2 and all(link.holdout in (None, holdout) for link in path)
    has_one_source = len(rows.sources(score.rows)) == 1
    return is_cut_out and has_one_source and any(link.move is Move.SOME for link in path)


def _is_last_window(path: Path, prediction: Step) -> bool:
    """Whether it is the end of a series, and training was not stopped short to leave that out."""
    if any(each.loop not in (None, *prediction.loops) for each in rows.stretches(path)):
        return False  # A loop has gathered many windows, and the next row of each is known.
    fits = prediction.fits
    tails = [each for each in rows.stretches(path) if each.stop is None]
    learnt = (each for fit in fits for seen in fit.rows for each in rows.stretches(seen))
    # To leave out the last row is to line features up with the next row's label.
    stops = {each.stop for each in learnt if each.start in (None, 0)} - {None, -1}
    if any(_is_from_the_end(each.start) for each in tails):
        stops = set(filter(_is_from_the_end, stops))
    return bool(tails and fits) and not stops


def _is_from_the_end(position: object) -> bool:
    return isinstance(position, int) and position < 0


def _reloads(
    state: State, score: Score, held: Path, holdout: Holdout, tested: list[tuple[Path, Holdout]]
) -> list[Step]:
    """The fits on another load of the test set. Beside a true one, it gives a training score."""
    is_test = holdout.role == "test" or naming.is_called_test(holdout)
    if not is_test or any(other is not holdout for _, other in tested):
        return []
    fits = score.prediction.fits
    return [f for f in fits if any(reloading.are_same(state, seen, held) for seen in f.rows)]


def _leaks(score: Score, path: Path, holdout: Holdout, reloads: list[Step]) -> Iterator[Leak]:
    prediction = score.prediction
    fits = sorted(prediction.fits, key=lambda step: step.time)
    labels = score.labels.union(*(each.columns for each in fits))
    split = next((link.origin for link in path if link.holdout is holdout), None)
    marked = [each for each in score.asked if isinstance(each, Holdout) and each.role == "marked"]
    spoils = holdout, *marked

    def leak(fault: Fault, how: Overlap, name: str, origin: Origin, cause: Origin) -> Leak:
        fit = origin if fault is Fault.TRAINED else fits[-1].origin if fits else None
        return Leak(fault, how, holdout, name, origin, cause, split, fit, score.origin, spoils)

    # Data that is only called validation data, and is all that a model learns, is for training.
    is_misnamed = holdout.role != "test" and not any(map(rows.is_drawn, path))
    for fit in fits if score.is_compared else ():
        if is_misnamed and fit.rows == score.rows:
            continue
        # To score the batch that has just been learnt from is to report progress.
        batch = fit.batch
        is_in_step = batch and batch is prediction.batch and batch.action is Action.TURN
        how = Overlap.OTHER_LOAD if fit in reloads else _shared(fit, score, path, surely=True)
        if how and not (is_in_step or fit.origin.span == score.origin.span):
            yield leak(Fault.TRAINED, how, fit.name, fit.origin, fit.origin)
    if (repeat := rows.repetition(path)) and repeat.origin:
        yield leak(Fault.REPEATED, Overlap.BEFORE_THE_SPLIT, "", repeat.origin, repeat.origin)
    for step, column in sorted(prediction.causes, key=lambda e: (e[0].time, e[1] == LABELS)):
        fault = _fault(step, labels, column == LABELS)
        is_model = step.learning is Learning.MODEL
        if fault and (how := _shared(step, score, path, surely=is_model)):
            yield leak(fault, how, step.name, step.origin, step.applied or step.origin)


def _fault(step: Step, labels: frozenset[object], is_in_labels: bool) -> Fault | None:
    if step.learning in (Learning.EXTREME, Learning.COUNT):
        return None
    if step.learning is Learning.CLUSTERS and is_in_labels:
        return None
    sees_labels = step.learning is Learning.SUPERVISED or not labels.isdisjoint(step.columns)
    is_plain = step.learning in (Learning.STATISTIC, Learning.TRANSFORMER, Learning.CLUSTERS)
    is_by_class = not labels.isdisjoint(step.matched)
    if (is_by_class or (sees_labels and not is_plain)) and not is_in_labels:
        return Fault.LABELS
    # A figure for each group, such as a customer's mean purchase, is mostly a fact about one row.
    return None if step.learning is Learning.RELATION and not step.applied else Fault.ROWS


def _shared(step: Step, score: Score, held: Path, surely: bool) -> Overlap | None:
    """A slice of tables that were joined may lie in any one of them, so the step must see each."""
    if any(link.move is Move.SOME for link in held) and not any(map(rows.is_drawn, held)):
        others = (path for path in score.rows if rows.holdout_of(path) is rows.holdout_of(held))
        if not all(_overlap(step, path, surely) for path in others):
            return None
    return _overlap(step, held, surely)


def _overlap(step: Step, held: Path, surely: bool) -> Overlap | None:
    found = {rows.overlap(path, step.time, held, surely) for path in step.rows}
    if Overlap.HELD_OUT in found and None in found:
        return Overlap.BEFORE_THE_SPLIT  # They were put together with other rows.
    return next((each for each in Overlap if each in found), None)
