"""Which scores on a test set steer and which only report: what a fix has to know."""

from flake8_adaptivity.analysis.dependence.links import Link
from flake8_adaptivity.analysis.dependence.selection import Selection
from flake8_adaptivity.facts.places import Places, calls_to, origin_of
from flake8_adaptivity.facts.uses import Use
from flake8_adaptivity.language.nodes import Command
from flake8_adaptivity.lower.subjects import Way
from flake8_adaptivity.results import Location, Score, Steering


def of(cause: Link | Selection, use: Use, places: Places) -> Steering:
    def calls(command: Command) -> tuple[Location, ...]:
        return tuple(places.locate(each.span) for each in calls_to(origin_of(command)))

    own = _answers(use, [cause])
    steering = own | _answers(use, [*use.feedback, *use.selections])
    queries = use.traced.sites
    steered = use.facts.measurer.flow.descendants(q.label for q in queries if q.label in steering)
    scores = [
        Score(calls(each), each.label in steering, each.label in own, each.label in steered)
        for each in queries
    ]
    picks = [each.command for each in use.selections if own & {q.label for q in each.queries}]
    acting = [cause.command] if isinstance(cause, Selection) else cause.path
    held = (Way.VARIABLE, Way.PARAMETER, Way.INPUT)
    return Steering(
        tuple(dict.fromkeys(scores)),
        tuple(dict.fromkeys(calls(each) for each in acting if each.origin)),
        tuple(dict.fromkeys(map(calls, picks))),
        tuple(dict.fromkeys(each.name for each in use.holdout.mentions if each.way in held)),
    )


def _answers(use: Use, causes: list[Link | Selection]) -> set[int]:
    """The labels of what holds an answer that one of the causes acts on."""
    flow = use.facts.measurer.flow
    links = [each for each in causes if isinstance(each, Link)]
    picks = [each for each in causes if isinstance(each, Selection)]
    return (
        {link.source.label for link in links}
        | flow.ancestors([link.target.label for link in links if link.flow is flow])
        | {query.label for pick in picks for query in pick.queries}
        | flow.data_ancestors([pick.command.label for pick in picks])
    )
