"""What a ledger has recorded of one holdout: its counts, its budget and its best scores."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from flake8_adaptivity.advice import BETA, is_vacuous, margins, widths
from flake8_adaptivity.advice.constructors import check_argument
from flake8_adaptivity.ledger.entries import QUERY, Look
from flake8_adaptivity.ledger.reading import History, Reader

_LOWER_IS_BETTER = re.compile(
    r"\w*(loss|losses|error|errors)|err|r?ms[lp]?e|nrmse|(med)?ae|mae|mase|[sw]?mape|[wce]er|ece"
    r"|nll|bce|brier|deviance|perplexity|ppl|crps|regret|cost|distance|divergence|(cross)?entropy"
    r"|misclassification|fpr|fnr"
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_NOT_A_MEAN = {
    "Gaussian": "Gaussian adds noise to each answer",
    "Ladder": "Ladder answers with the best score so far",
    "Thresholdout": "Thresholdout answers with the training score, or adds noise",
    "GuessAndCheck": "GuessAndCheck may answer with the guess",
}


class Metric(NamedTuple):
    """`lower` is the least true accuracy. `no_margin` says why there is no margin."""

    name: str
    looks: list[Look]
    lower_is_better: bool
    best: Look
    margin: float | None = None
    lower: float | None = None
    no_margin: str | None = None


@dataclass(frozen=True)
class Recorded:
    """One holdout. `left` is negative for a budget that is overspent."""

    key: str
    path: str
    rows: int | None
    queries: int
    rounds: int
    runs: int
    looks: int
    first: str | None
    last: str | None
    mechanism: dict[str, Any] | None
    is_mixed: bool
    left: dict[str, int]
    metrics: list[Metric]
    torn: list[str]


class Unread(NamedTuple):
    path: str
    message: str


class _Basis(NamedTuple):
    """Each answer is within `rounding` of the mean over `rows` rows."""

    rows: int
    rounding: float = 0.0


def recorded(reader: Reader, history: History) -> Recorded:
    header = reader.header
    mechanism = header.mechanism if header else None
    overruled = sum(look.state.get("overruled") is True for look in history.looks)
    spent = {"queries": history.queries, "rounds": len(history.calls), "budget": overruled}
    limits = {} if reader.is_mixed else mechanism or {}
    times = [each.time for each in history.calls] + [each.time for each in history.looks]
    by_metric: dict[str, list[Look]] = defaultdict(list)
    for look in history.looks:
        if look.metric != QUERY:
            by_metric[look.metric].append(look)
    basis = _basis(reader)
    # A batch whose call is lost has more looks than queries.
    bits = math.log2(max(history.queries, len(history.looks), 1))
    return Recorded(
        key=reader.folder.name,
        path=str(reader.folder),
        rows=header.rows if header else None,
        queries=spent["queries"],
        rounds=spent["rounds"],
        runs=len({each.run for each in history.calls} | {each.run for each in history.looks}),
        looks=len(history.looks),
        first=min(times, default=None),
        last=max(times, default=None),
        mechanism=mechanism,
        is_mixed=reader.is_mixed,
        left={name: limits[name] - spent[name] for name in spent if type(limits.get(name)) is int},
        metrics=[_metric(name, looks, basis, bits) for name, looks in sorted(by_metric.items())],
        torn=[str(path) for path in history.torn],
    )


def lower_is_better(metric: str) -> bool:
    """By its name. scikit-learn's `neg_` and `d2_` scorers turn an error into a score."""
    words = [word.lower() for word in _WORD.findall(metric)]
    is_score = "neg" in words or metric.lower().startswith("d2_")
    return not is_score and any(_LOWER_IS_BETTER.fullmatch(word) for word in words)


def _metric(name: str, looks: list[Look], basis: _Basis | str, bits: float) -> Metric:
    is_loss = lower_is_better(name)
    best = (min if is_loss else max)(looks, key=lambda look: look.answer)
    metric = Metric(name, looks, is_loss, best)
    if not (best.bounded and 0 <= best.answer <= 1):
        return metric._replace(no_margin="it is not known to be a mean of values from 0 to 1")
    if isinstance(basis, str):
        return metric._replace(no_margin=basis)
    if name == "accuracy":
        score = max(best.answer - basis.rounding, 0)
        metric = metric._replace(lower=margins.lower_bound(basis.rows, bits, score))
    margin = margins.margin(basis.rows, bits, "mean")
    if margin is None or is_vacuous(margin + basis.rounding):
        return metric._replace(no_margin="it would be too wide to say anything")
    return metric._replace(margin=margin + basis.rounding)


def _basis(reader: Reader) -> _Basis | str:
    """Or why the answers are not near enough to means."""
    if reader.header is None or reader.is_mixed:
        return "the files disagree on the mechanism"
    try:
        return _basis_under(reader.header.mechanism or {"name": "Plain"}, reader.header.rows)
    except (TypeError, ValueError):
        return "the mechanism's arguments are not valid"


def _basis_under(mechanism: Mapping[str, Any], rows: int) -> _Basis | str:
    def optional(name: str) -> Any:
        return None if mechanism.get(name) is None else check_argument(name, mechanism[name])

    name = mechanism["name"]
    if name == "Plain":
        return _Basis(rows)
    if name not in ("DataSplit", "Rounding"):
        return _NOT_A_MEAN.get(name, f"it is not known how {name} answers")
    queries, rounds = check_argument("queries", mechanism.get("queries")), optional("rounds")
    if name == "DataSplit":
        return _Basis(check_argument("rows", rows // (rounds or queries)))
    grid = widths.rounding(rows, queries, rounds, optional("beta") or BETA, optional("grid")).grid
    return _Basis(rows, 1 / (2 * grid))
