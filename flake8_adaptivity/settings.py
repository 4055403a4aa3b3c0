"""The options that the plugin and the command line share."""

from typing import NamedTuple


class Settings(NamedTuple):
    """Everything, besides the source itself, that can change a result or how it is come by."""

    max_rounds: int = 1
    strict: bool = False
    query_functions: tuple[str, ...] = ()
    models: tuple[str, ...] = ()
    holdout_size: int | None = None
    assume: tuple[tuple[str, int], ...] = ()
    no_cache: bool = False


class Mode(NamedTuple):
    """How much is wanted of a file: beyond findings, the bounds of `every_function`, in `detail`.

    `usages` are for the table of holdouts, and a `whole_program` keeps lowering's bookkeeping.
    `force` is for stress tests: it skips the pre-filter, and takes the file without its imports.
    `few_options` tries other values of a script's options only while that takes few steps.
    """

    every_function: bool = False
    detail: bool = False
    force: bool = False
    usages: bool = False
    whole_program: bool = False
    few_options: bool = False
