"""Run a marked analysis on a holdout, behind a mechanism that enforces a budget.

How budgets are counted, by every mechanism alike:

- `queries`: `query`, `score` and `record` spend 1, and `query_batch` 1 for each question.
- `rounds`: every call of one of these spends 1, whether or not it depends on an
  earlier answer, for the runtime tracks no dependencies. An empty batch spends nothing.
- A budget that is left out, or None, is no limit. A call that does not fit is refused whole.

Which mechanism has which budget:

    Plain          queries and rounds, both optional
    Rounding       queries; rounds is optional
    DataSplit      queries; rounds is optional (without it, each query gets a slice of its own)
    Gaussian       queries
    Ladder         queries
    Thresholdout   queries, and `budget`: the answers that may differ from the training mean
    GuessAndCheck  queries is optional; it also stops after too many wrong guesses

Thresholdout's `budget` and the wrong guesses depend on the data, so no static count exists.
"""

from flake8_adaptivity.ledger.entries import LedgerError
from flake8_adaptivity.runtime.guessing import GuessAndCheck, Thresholdout
from flake8_adaptivity.runtime.holdout import Holdout, query, query_function
from flake8_adaptivity.runtime.mechanism import BudgetExceeded, Mechanism
from flake8_adaptivity.runtime.reuse import Gaussian, Ladder, Plain, Rounding
from flake8_adaptivity.runtime.splitting import DataSplit

__all__ = [
    "BudgetExceeded",
    "DataSplit",
    "Gaussian",
    "GuessAndCheck",
    "Holdout",
    "Ladder",
    "LedgerError",
    "Mechanism",
    "Plain",
    "Rounding",
    "Thresholdout",
    "query",
    "query_function",
]
