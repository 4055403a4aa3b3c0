"""The primitives with which models make holdouts and ask them."""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.holdouts import (
    curves,
    cuts,
    extents,
    lending,
    names,
    origins,
    pools,
    prediction_files,
    predictions,
    ranks,
    scoring,
    shares,
    stated_roles,
    tables,
    tags,
)
from flake8_adaptivity.holdouts.notes import Extent, notes_of
from flake8_adaptivity.holdouts.tags import ANSWER
from flake8_adaptivity.language.nodes import opaque
from flake8_adaptivity.lower.calls import library
from flake8_adaptivity.lower.domain.objects import (
    Function,
    HoldoutObject,
    Instance,
    PrimitiveFunction,
)
from flake8_adaptivity.lower.domain.operands import NONE, Arguments, Operand, constant, reference
from flake8_adaptivity.lower.domain.values import Tag
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.lower.operations import texts
from flake8_adaptivity.lower.primitives import files, general
from flake8_adaptivity.lower.subjects import Provenance
from flake8_adaptivity.syntax import tree


def predict(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    result = general.derive(m, given, site)
    return predictions.predicted(m, given.all[1:], result, site, given.get(0))


def metric(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    operands = general.consumed(m, given.all, site)
    result = curves.without_points(general.derive(m, Arguments(operands), site))
    answer = scoring.compared(m, operands, result, site, everything=True)
    return answer or scoring.measured(m, operands[: len(given.positional)], result)


def score(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    operands = general.consumed(m, given.all, site)
    result = m.to_temporary(m.opaque_object(site, opaque(*m.reachable_variables(*operands))))
    return scoring.scored(m, operands[0], operands[1:], result, site) if operands else result


def look_up(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The first value, which is an answer if the others are predictions and their labels."""
    result, *operands = given.all
    if not m.project.relevance.learning:
        return result
    return scoring.compared(m, operands, result, site, operator="in") or result


def by_column(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """A table of results keeps its columns apart. Of any other thing, the result is the second."""
    table, result, *how = given.all
    if not tables.is_table(m, table):
        return result
    return tables.rearranged(m, table, site).depending(*m.reachable_variables(*how))


def select(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    if (ordered := given.keywords.get("ranks")) is not None:
        is_result = (
            m.project.relevance.learning
            and m.policy.columns_are_independent
            and not tags.holdouts_in(m, [ordered])
        )
        if is_result and given.positional:
            tables.rank(m, ordered, curves.searched(m, given.get(0), site), site)
        if m.project.relevance.learning:
            ordered = ranks.ordered_by_scores(m, given.get(0), ordered)
        return ranks.after_sorting(given.get(0), ordered.tagged(tables.rankings(m, ordered)))
    operands = [curves.searched(m, each, site) for each in general.consumed(m, given.all, site)]
    choice = scoring.choice(m, m.reachable_variables(*operands))
    return m.to_temporary(m.opaque_object(site, choice)).tagged(tags.inherited(m, operands))


def pool(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    if "columns" in given.keywords:
        return _table(m, given, site)
    result = general.derive(m, given, site)
    if not tags.is_mixed(m, given.all):
        return result
    pools.note(m, result)
    return result.untagged().tagged([tag for tag in result.tags if tag.part == tags.ERROR])


def _table(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    data, kind = given.get(0), given.keywords.get("kind", NONE).text or m.last_library_call
    is_results = (
        m.policy.columns_are_independent
        and ANSWER in tags.carried(m, data)
        and not tags.holdouts_in(m, [data])
    )
    table = tables.tabulate(m, data, given.keywords["columns"], kind, site) if is_results else None
    return table or general.derive(m, given, site, kind)


def holdout(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    role, reason = given.get(0, "role").text or "test", given.get(1, "reason").text or ""
    made = origins.at_call(m, role, Provenance.MODEL, reason or f"{m.last_library_call} returns it")
    made.rows = given.keywords.get("rows", NONE).integer or made.rows
    return m.opaque_object(site).tagged([Tag(made, given.get(2, "part").text or "both")])


def holds(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """A `Holdout` has the size of the rows that it is given, and answers for them from here on."""
    made, rows = given.get(0).obj, given.get(1)
    assert isinstance(made, HoldoutObject)
    for tag in tags.carried(m, rows):
        if tag.holdout and tag.part in tags.DATA:
            tag.holdout.is_wrapped = True
    if known := notes_of(m).extents:
        own = Extent(made.holdout.rows or extents.of(m, rows).rows)
        known[made.holdout] = extents.any_of([known.get(made.holdout, own), own])
        made.holdout.rows = known[made.holdout].rows
    return NONE


def by_name(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    result = general.derive(m, given, site)
    return stated_roles.from_text(m, given.get(0), result)


def named_rows(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The rows that a text such as `test[:50%]` names, of the data set that the others name."""
    text, *source = given.positional
    terms = cuts.terms_of(text)
    said = {names.role_in(term.split) for term in terms}
    if "train" in said and len(said) > 1:
        return general.derive(m, Arguments([text.untagged()]), site)  # They are pooled.
    if "test" not in said:
        return by_name(m, Arguments([text]), site)
    holdout = cuts.of_named_split(m, text, terms, tuple(each.only for each in source))
    return general.derive(m, Arguments([text]), site).untagged().tagged([Tag(holdout, "both")])


def data_set(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The first value, with the role that it has if the modelled class is called with the rest."""
    data, *positional = given.positional
    stated, callee = Arguments(positional, given.keywords), library.named(m, m.last_library_call)
    return stated_roles.after_load(m, "", reference(callee), stated, data, asked_by_model=True)


def lines(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The content of a text file, whose lines are examples if its path names a split."""
    path, content = given.all
    if not m.project.relevance.learning or tags.role_of_place(path) is None:
        return content
    patterns = texts.patterns_of(texts.as_text(m, path))
    is_list = patterns and all(map(names.may_list_examples, patterns))
    return stated_roles.from_text(m, path, content) if is_list else content


def load(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """A file of unknown name that a data set reads is one of its examples, and no checkpoint."""
    is_unknown = m.policy.checkpoints_are_known_by_path and given.get(0).text is None
    if is_unknown and m.world.children and _in_a_data_set(m):
        return m.to_temporary(m.opaque_object(site, opaque(*m.reachable_variables(*given.all))))
    return files.load(m, given, site)


def _in_a_data_set(m: Interpreter) -> bool:
    frame = m.frame
    while frame.model is not None and frame.caller is not None:
        frame = frame.caller
    definition = frame.scope.definition if frame.scope else None
    first = definition.parameters[:1] if isinstance(definition, tree.Function) else []
    owner = m.read(frame.obj, first[0].name) if first else None
    if owner is None or not isinstance(owner.obj, Instance):
        return False
    is_tagged = any(tag.holdout and tag.part in tags.DATA for tag in owner.tags)
    return is_tagged or tags.holds_data(m, owner.obj)


def loaded(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    """The result of a call that a model makes for the user, with the role that the call states."""
    result, callee, *positional = given.positional
    if not m.project.relevance.learning:
        return result
    stated = Arguments(positional, given.keywords, given.rest, given.more)
    name = callee.obj.definition.name if isinstance(callee.obj, Function) else ""
    return stated_roles.after_call(m, name, callee, stated, result)


def split(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    data, held = given.get(0, "data"), given.get(1, "held")
    part = given.get(2, "part").text or "both"
    is_held = bool(held.known and held.known.value)
    parents, share = origins.parents_of_split(m, data), given.get(3, "share").integer or 0
    side = origins.side_of_split(m, m.frame.span, parents, is_held, share)
    origins.note_side(m, side, data)
    notes_of(m).new_sides[side] = int(is_held)
    side.rows = given.keywords.get("rows", NONE).integer or side.rows
    result = m.to_temporary(m.opaque_object(site, opaque(*m.reachable_variables(data))))
    return result.tagged([Tag(side, part), *({ANSWER} & data.value)])


def is_held_out(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    return constant(bool(tags.held_in(m, given.all)))


def is_prediction(m: Interpreter, given: Arguments, site: Hashable) -> Operand:
    parts = {tag.part for tag in tags.carried(m, given.get(0))}
    return constant("prediction" in parts and parts.isdisjoint(tags.DATA))


PRIMITIVES: dict[str, PrimitiveFunction] = {
    "predict": predict,
    "metric": metric,
    "score": score,
    "select": select,
    "pool": pool,
    "holdout": holdout,
    "by_name": by_name,
    "split": split,
    "save": prediction_files.save,
    "load": load,
    "_random_split": shares.random_split,
    "_named_rows": named_rows,
    "_holds": holds,
    "_cut": cuts.cut,
    "_pooled_rows": pools.pooled_rows,
    "_data_set": data_set,
    "_lines": lines,
    "_loaded": loaded,
    "is_held_out": is_held_out,
    "_is_prediction": is_prediction,
    "_is_answer": lending.is_answer,
    "_lend": lending.lend,
    "_curve": curves.curve,
    "_look_up": look_up,
    "_by_column": by_column,
}
