"""The mechanism that never shows a slice of the rows twice."""

from flake8_adaptivity.advice import BETA, widths
from flake8_adaptivity.runtime.mechanism import Mechanism, Shuffle, required
from flake8_adaptivity.runtime.tables import Table


class DataSplit(Mechanism):
    """The exact mean over a fresh slice of the shuffled rows.

    With `rounds`, each call takes the next of that many slices, and a batch shares its slice.
    Without it, each of the `queries` gets a slice of its own.
    """

    def __init__(self, *, queries: int, rounds: int | None = None, beta: float = BETA) -> None:
        super().__init__(beta, queries=required("queries", queries), rounds=rounds)
        self._unit = "queries" if rounds is None else "rounds"

    def _prepare(self, rows: int) -> float:
        slices = self._limits[self._unit]
        if slices > rows:
            raise ValueError(
                f"DataSplit({self._unit}={slices}) needs at least {slices} rows,"
                f" but the holdout has {rows}"
            )
        self._size = rows // slices
        return widths.split(rows, self._limits["queries"], slices, self._beta)

    def _arranged(self, table: Table, shuffle: Shuffle) -> Table:
        return table.take(shuffle())

    def _table_for(self, round_index: int, query_index: int) -> Table:
        start = self._size * (round_index if self._unit == "rounds" else query_index)
        return self._table.take(slice(start, start + self._size))
