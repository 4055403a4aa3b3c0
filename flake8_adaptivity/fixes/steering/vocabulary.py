"""The patterns of `models/fixes/arrays.toml`, which says what each means."""

import re

from flake8_adaptivity.fixes.knowledge import tables_of


def _any_of(kind: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{'|'.join(tables_of('arrays')[kind])})\Z")


SPLITS = _any_of("splits")
TRAINS = _any_of("trains")
CHANGES = _any_of("changes")
APPLIES = _any_of("applies")
PREDICTS = _any_of("predicts")
METRICS = _any_of("metrics")
CURVES = _any_of("curves")
REDUCES = _any_of("reduces")
SUMMARIES = _any_of("summaries")
LENGTHS = _any_of("lengths")
REFERENCES = _any_of("references")
ALIGNED = _any_of("aligned")
GROUPS = _any_of("groups")
COPIES_ROWS = _any_of("copies_rows")
KEEPS_VALUES = _any_of("keeps_values")
SHUFFLES = _any_of("shuffles")
GROUP_SPLITTERS = _any_of("group_splitters")
OVER_TIME = _any_of("over_time")
FRAME_LOADS = _any_of("frame_loads")
ARRAY_MAKERS = _any_of("array_makers")
KEEPS_FRAMES = _any_of("keeps_frames")
WRAPS = _any_of("wraps")
SHOWS = _any_of("shows")
NEW_FIGURES = _any_of("new_figures")
PRINTS = _any_of("prints")
