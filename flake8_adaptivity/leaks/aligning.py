"""Columns of several values that are put side by side, and so belong to the same rows."""

from __future__ import annotations

from dataclasses import replace

from flake8_adaptivity.leaks.rows import holdouts_of, sources
from flake8_adaptivity.leaks.values import Learning, Step, Value, steps_in


def steps_beside(table: Value, columns: Value) -> set[Step]:
    """The steps of columns that join a table. Their own rows are then those of the table."""
    own = sources(table.rows)
    is_apart = table.is_data and columns.is_data and own and own.isdisjoint(sources(columns.rows))
    if not is_apart or columns.batch or holdouts_of(table.rows | columns.rows):
        return steps_in([columns])
    return {
        replace(step, rows=table.rows)
        if step.rows == columns.rows and step.learning not in (Learning.MODEL, Learning.PREDICTION)
        else step
        for step in steps_in([columns])
    }
