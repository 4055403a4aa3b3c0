"""Merge the files and the command line into what one run needs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.config.options import ConfigError, Values
from flake8_adaptivity.filtering.selection import Selection
from flake8_adaptivity.settings import Settings

if TYPE_CHECKING:
    from flake8_adaptivity.filtering.baseline import Baseline


class ConfigFile(NamedTuple):
    """`raw` holds our options in a flake8 file as they were typed."""

    options: Values
    selection: Selection
    raw: tuple[tuple[str, str], ...] = ()


class Configuration(NamedTuple):
    """A finding is reported if every one of `selections` lets it through."""

    settings: Settings = Settings()
    selections: tuple[Selection, ...] = ()
    baseline_path: str = ""

    @property
    def honours_noqa(self) -> bool:
        return all(selection.honours_noqa for selection in self.selections)

    @property
    def scripts(self) -> tuple[str, ...] | None:
        return next((each.scripts for each in self.selections if each.scripts is not None), None)

    def excludes(self, path: str, *, folders: bool = True) -> bool:
        return any(selection.excludes(path, folders=folders) for selection in self.selections)

    def reports(self, code: str, path: str) -> bool:
        return all(selection.reports(code, path) for selection in self.selections)

    def read_baseline(self) -> "Baseline | None":
        if not self.baseline_path:
            return None
        from flake8_adaptivity.filtering.baseline import Baseline, BaselineError

        try:
            return Baseline.read(self.baseline_path)
        except BaselineError as error:
            raise ConfigError(str(error)) from None


def merge(files: Sequence[ConfigFile], command_line: Values) -> Configuration:
    """Later values replace earlier ones; assumptions do so name by name. Raises ConfigError."""
    options: Values = {}
    assume: dict[str, int] = {}
    for layer in (*(file.options for file in files), command_line):
        options.update(layer)
        assume.update(options.pop("assume", {}))
    baseline_path = options.pop("baseline", "")
    fields = {name.replace("-", "_"): value for name, value in options.items()}
    settings = Settings(**fields, assume=tuple(sorted(assume.items())))
    if settings.models:
        _check_models(settings.models)
    return Configuration(settings, tuple(file.selection for file in files), baseline_path)


def _check_models(paths: tuple[str, ...]) -> None:
    """A faulty model file is the user's to mend once, not a finding in every file."""
    from flake8_adaptivity.models.loader import ModelError, load_models

    try:
        load_models(paths)
    except ModelError as error:
        raise ConfigError(str(error)) from None
