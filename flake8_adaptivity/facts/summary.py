"""The bounds of one function on one holdout, as plain data for reports."""

from typing import cast

from flake8_adaptivity.bounds.printing import show
from flake8_adaptivity.bounds.tidying import tidy
from flake8_adaptivity.facts import candidates, witness
from flake8_adaptivity.facts.graph import graph_of
from flake8_adaptivity.facts.listing import listing
from flake8_adaptivity.facts.places import Places, origin_of
from flake8_adaptivity.facts.uses import Use
from flake8_adaptivity.results import Analysis, Graph, Location, LoopBound, Role, Step

_LINKS_SHOWN = 12


def summarise(use: Use, places: Places, end: Location, detail: bool) -> Analysis:
    facts, holdout, measure = use.facts, use.holdout, use.measure
    names = sorted(measure.rounds.names | measure.queries.names | use.candidates.count.names)
    return Analysis(
        function=facts.entry.name,
        location=places.locate(facts.entry.span._replace(end=None)),
        end=end,
        holdout=use.title,
        role=cast(Role, holdout.role),
        reason=holdout.reason,
        rounds=show(measure.rounds),
        queries=show(measure.queries),
        values=tuple((name, facts.values[name]) for name in names if name in facts.values),
        rounds_value=facts.value_of(measure.rounds),
        queries_value=facts.value_of(measure.queries),
        rows=use.rows,
        mechanism=holdout.mechanism and holdout.mechanism.name,
        bounded_mean=holdout.bounded_mean,
        chain=_chain(use, places),
        loops=_loops(use, places),
        graph=graph_of(use, places) if detail else Graph(),
        program=listing(facts.program, facts.measurer.flow, measure.sites) if detail else "",
        candidates=str(use.candidates.count),
        bits=use.bits,
        decisions=candidates.witness(use, places),
        metric=holdout.metric,
        positives=holdout.positives,
        margin=use.reuse.margin,
        is_leaked=holdout.is_leaked,
        source=holdout.source,
        origin=places.locate(holdout.origin.span) if holdout.origin else None,
    )


def _chain(use: Use, places: Places) -> tuple[Step, ...]:
    measure = use.measure
    links = [link for link in measure.links if link.target.label in measure.walk]
    if links:
        return witness.chain_of(use, links, places)
    if use.holdout.role != "marked" and use.selections:
        return witness.selection_chain(use, use.selections[0], places)
    spans = list({origin_of(query).span: None for query in measure.sites})[:_LINKS_SHOWN]
    asked = [Step("query", places.locate(span), "this depends on no answer") for span in spans]
    return (*witness.holdout_step(use, places), *asked)


def _loops(use: Use, places: Places) -> tuple[LoopBound, ...]:
    flow, sites = use.facts.measurer.flow, use.measure.sites
    around = {guard for query in sites for guard in flow.guards_of(query.label)}
    found: dict[LoopBound, None] = {}
    for label, (loop, turns) in use.measure.loops.items():
        if label in around:
            passes = use.holdout in loop.passes_over
            description = loop.description + ", which is one pass over the holdout" * passes
            place = places.locate(origin_of(loop).span)
            found[LoopBound(place, description, show(tidy(turns)))] = None
    return tuple(found)
