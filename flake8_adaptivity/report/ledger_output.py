"""A ledger as text and as JSON."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from rich.text import Text

from flake8_adaptivity.report import ledger_wording as words
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.report.excerpt import GUTTER
from flake8_adaptivity.report.json_output import versioned
from flake8_adaptivity.report.ledgers import Metric, Recorded, Unread

_WIDTH = 88
_TERM_WIDTH = 16


def ledger_text(holdouts: Sequence[Recorded]) -> Iterator[Text]:
    for holdout in holdouts:
        yield Text.assemble((visible(holdout.path), "bold"), f": {words.counts(holdout)}")
        yield from _facts(words.facts(holdout), "  ")
        for metric in holdout.metrics:
            yield Text.assemble("  ", (visible(metric.name), "bold"), f": {words.extent(metric)}")
            yield from _facts(words.metric_facts(metric), "    ")
        yield Text()
    if any(each.margin or each.lower is not None for one in holdouts for each in one.metrics):
        yield from map(Text, wrap(words.BEST_CASE, _WIDTH))


def ledger_json(holdouts: Sequence[Recorded], errors: Sequence[Unread]) -> str:
    listed = [_holdout(holdout) for holdout in holdouts]
    return versioned({"holdouts": listed, "errors": [error._asdict() for error in errors]})


def _facts(facts: Sequence[tuple[str, str]], indent: str) -> Iterator[Text]:
    for term, value in facts:
        yield Text.assemble(((indent + term).ljust(_TERM_WIDTH), GUTTER), visible(value))


def _holdout(holdout: Recorded) -> dict[str, object]:
    return {
        "key": holdout.key,
        "path": holdout.path,
        "rows": holdout.rows,
        "queries": holdout.queries,
        "runs": holdout.runs,
        "rounds": holdout.rounds,
        "looks": holdout.looks,
        "first": holdout.first,
        "last": holdout.last,
        "mechanism": holdout.mechanism,
        "mixed": holdout.is_mixed,
        "left": holdout.left,
        "metrics": [_metric(metric) for metric in holdout.metrics],
        "torn": holdout.torn,
    }


def _metric(metric: Metric) -> dict[str, object]:
    return {
        "name": metric.name,
        "looks": len(metric.looks),
        "lower_is_better": metric.lower_is_better,
        "best": metric.best.answer,
        "time": metric.best.time,
        "commit": metric.best.commit,
        "script": metric.best.script,
        "best_case_margin": metric.margin,
        "best_case_lower": metric.lower,
        "no_margin": metric.no_margin,
    }
