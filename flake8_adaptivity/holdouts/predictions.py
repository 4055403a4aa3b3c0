"""Tell one prediction from another, and one group of a holdout's rows from another."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from flake8_adaptivity.holdouts import tags
from flake8_adaptivity.holdouts.notes import notes_of
from flake8_adaptivity.language.nodes import Group, opaque
from flake8_adaptivity.lower.domain.objects import AbstractObject
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import FITTED, Known, Tag
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.subjects import Holdout

# Some variables, each with the time of its latest write.
Versions = frozenset[tuple[str, int]]
# The variable that is written wherever a model is run on rows that may be held out.
MODEL_RUN = "<run>"


class Made(AbstractObject):
    """Tells what a tag says was made at one place from all else. It has no cells.

    `since` is how many commands had been written by then. A prediction has its `model`, the
    `groups` of rows that it is of, and the `cut` at which it was first turned into classes.
    """

    __slots__ = ("cut", "groups", "model", "since")
    kind = "prediction"

    def __init__(self) -> None:
        super().__init__()
        self.since = 0
        self.cut: Known | None = None
        self.model: Operand | None = None
        self.groups: list[Made] = []


def fresh(m: Interpreter, site: Hashable, part: str) -> Made:
    """The same object on each pass over a loop, of which nothing has been scored yet."""
    made = m.context.objects.get((site, part))
    if not isinstance(made, Made):
        made = m.context.objects[site, part] = m.register(Made())
    made.allocation_scope, made.since = m.builder.allocation_scope, m.builder.emitted
    made.cut, made.model, made.groups = None, None, []
    scored = notes_of(m).scored
    for key in [key for key in scored if made in key[1]]:
        del scored[key]
    return made


def made_by(found: Iterable[Tag], *parts: str) -> list[Made]:
    made = {tag.made for tag in found if tag.part in parts and isinstance(tag.made, Made)}
    return sorted(made, key=lambda each: each.serial)


def note_run(m: Interpreter, holdouts: list[Holdout], inputs: list[Operand]) -> None:
    """Leave a command that an answer reaches if it has a say in what the model gives."""
    if not holdouts or any(holdout.role != "train" for holdout in holdouts):
        m.assign(MODEL_RUN, opaque(*m.reachable_variables(*inputs)))


def note_weights(m: Interpreter, operands: list[Operand], inherited: frozenset[Tag]) -> None:
    """To weigh predictions by results builds an ensemble, which is a new model."""
    if tags.ANSWER not in inherited or not made_by(inherited, "prediction"):
        return
    for each in operands:
        if tags.ANSWER in tags.carried(m, each) and not tags.holdouts_in(m, [each]):
            note_run(m, [], [each])


def predicted(
    m: Interpreter,
    data: list[Operand],
    result: Operand,
    site: Hashable,
    model: Operand | None = None,
) -> Operand:
    made, inherited = fresh(m, site, "prediction"), tags.inherited(m, data)
    made.model, made.groups = model, made_by(inherited, tags.GROUP)
    if model is not None:
        m.predictors.update(model.objects)
    sources = tags.held_in(m, data) or tags.holdouts_in(m, data)
    if model is not None or any(tag.part in ("features", "both") for tag in inherited):
        note_run(m, sources, [result])
    found = [Tag(holdout, "prediction", made) for holdout in sources]
    result = result.untagged().tagged(found or [Tag(None, "prediction", made)])
    kept = (tags.ONE_ROW.part, tags.LOSS.part, tags.ERROR)
    result = result.tagged([tag for tag in inherited if tag.part in kept])
    return m.hooks.on_predict(m, model, data, result)


def is_first_cut(m: Interpreter, found: Iterable[Tag], threshold: Operand) -> bool:
    """To turn scores into classes at one stated threshold makes no new prediction."""
    made = made_by(found, "prediction")
    if threshold.known is None or m.unrolled > 1 or len(made) != 1:
        return False
    made[0].cut = made[0].cut or threshold.known
    return made[0].cut == threshold.known


def _variable(m: Interpreter, obj: AbstractObject) -> str:
    """One that is written in just those loops in which the object is made or trained."""
    return m.variable(obj, FITTED)


def state_of(m: Interpreter, models: list[Operand]) -> Versions | None:
    """None if it is not sure which objects these are."""
    objects = [each.obj for each in models if each.obj and not each.obj.summary]
    if not objects or len(objects) < len(models):
        return None
    found = [_variable(m, obj) for obj in objects]
    found += [m.variable(obj, key) for obj, keys in m.reachable(models).items() for key in keys]
    # A call that a summary stood for may have trained the model without writing to it.
    unseen = m.builder.taint.claims_made
    return frozenset((name, m.builder.last_write.get(name, 0) + unseen) for name in found)


def state_behind(m: Interpreter, predictions: Iterable[Made]) -> Versions:
    """That of the model, for a prediction that it has just made. Any other stands for itself."""
    found: set[tuple[str, int]] = set()
    for each in predictions:
        is_new = each.allocation_scope is m.builder.allocation_scope or each.groups
        state = state_of(m, [each.model]) if is_new and each.model else None
        found |= state or {(_variable(m, each), 0)}
    return frozenset(found)


def picked_by(m: Interpreter, index: Operand) -> Tag:
    """The tag of the rows that an index picks. Its variable depends on that index."""
    rows = fresh(m, m.frame.span, tags.GROUP)
    m.assign(_variable(m, rows), opaque(*m.reachable_variables(index)))
    return Tag(None, tags.GROUP, rows)


def group_of(m: Interpreter, groups: list[Made], model: Versions | None) -> Group | None:
    rows = frozenset(_variable(m, each) for each in groups)
    scope = frozenset(each.allocation_scope for each in groups)
    return Group(rows, model, scope) if rows and model else None
