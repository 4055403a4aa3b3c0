"""The flake8 plugin. flake8 imports it on every run, so it imports as little as it can."""

import argparse
import ast
import io
import os
import sys
from collections.abc import Iterator
from contextlib import redirect_stderr, suppress
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

from flake8.main.options import stage1_arg_parser

from flake8_adaptivity.config.files import files_in_force
from flake8_adaptivity.config.loading import ConfigFile, Configuration, merge
from flake8_adaptivity.config.options import (
    CONVERTERS,
    OPTIONS,
    PREFIX,
    ConfigError,
    Values,
    convert_all,
)
from flake8_adaptivity.engine import Engine
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.sources.prefilter import Prefilter
from flake8_adaptivity.sources.scripts import script_source

if TYPE_CHECKING:
    from flake8_adaptivity.filtering.baseline import Baseline


class Plugin:
    """Reports the engine's findings on one file. flake8 applies `# noqa` and its own filters.

    After a `fault` in our configuration nothing is analysed, but flake8's other checks still run.
    """

    configuration: ClassVar[Configuration] = Configuration()
    baseline: ClassVar["Baseline | None"] = None
    fault: ClassVar[str] = ""
    honours_noqa: ClassVar[bool] = True
    engine: ClassVar[Engine] = Engine(configuration.settings)

    def __init__(self, tree: ast.Module, lines: list[str], filename: str) -> None:
        self.tree = tree
        self.lines = lines
        self.filename = filename

    @staticmethod
    def add_options(manager: Any) -> None:
        # Values stay text here: a converter that fails inside flake8 ends in a traceback.
        for option in OPTIONS:
            shape: dict[str, object] = {"metavar": option.metavar}
            if option.metavar is None:
                shape = {"action": "store_const", "const": True}
            elif option.name == "assume":
                shape["action"] = _Joined
            manager.add_option(
                f"--{PREFIX}{option.name}", parse_from_config=True, help=option.help, **shape
            )

    @classmethod
    def parse_options(cls, _manager: object, options: argparse.Namespace, _paths: object) -> None:
        try:
            files = _config_files()
            cls.configuration = merge(files, _typed_options(options, files))
            cls.baseline, cls.fault = cls.configuration.read_baseline(), ""
        except ConfigError as error:
            cls.configuration, cls.baseline, cls.fault = Configuration(), None, str(error)
            _tell(f"error: {error}")
            _fail_at_exit()
        cls.engine = Engine(cls.configuration.settings)
        cls.honours_noqa = not getattr(options, "disable_noqa", False)

    def run(self) -> Iterator[tuple[int, int, str, type["Plugin"]]]:
        if self.configuration.excludes(self.filename):
            return
        # Lines from standard input keep their carriage returns.
        text = "".join(self.lines).replace("\r\n", "\n").replace("\r", "\n")
        source = script_source(self.filename, text)
        if self.fault:
            # Editors show only findings. One for every file would bury those of other plugins.
            if any(Prefilter(self.configuration.settings, frozenset()).relevance(source)):
                yield 1, 0, f"ADA901 this file was not analysed: {visible(self.fault)}", Plugin
            return
        result = self.engine.check_parsed(source, self.tree)
        if result is None:
            return
        if "flake8.main.cli" in sys.modules:  # flake8's API for other programs does not load it.
            from flake8_adaptivity.stack import skip_collections_at_exit

            skip_collections_at_exit()
        if result.error:
            yield 1, 0, f"ADA901 this file was not analysed: {visible(result.error)}", Plugin
        findings = result.findings
        if findings and self.honours_noqa and "noqa" in text.lower():
            from flake8_adaptivity.filtering.noqa import without_noqa

            # flake8 looks only at the line that is reported now.
            findings = without_noqa(findings, source)
        if findings and self.baseline:
            findings = self.baseline.new_findings(self.filename, findings)
        for finding in findings:
            if self.configuration.reports(finding.code, self.filename):
                at = finding.location
                yield at.line, at.column - 1, f"{finding.code} {visible(finding.message)}", Plugin


class _Joined(argparse.Action):
    """Like `append`, but on text, which is what flake8 reads from its files."""

    def __call__(
        self, _: object, namespace: argparse.Namespace, value: object, _flag: str | None = None
    ) -> None:
        setattr(namespace, self.dest, f"{getattr(namespace, self.dest) or ''}\n{value}")


def _tell(message: str) -> None:
    from multiprocessing import parent_process

    # Workers that flake8 spawns read the options anew.
    if parent_process() is None and sys.stderr:
        with suppress(OSError):
            print(f"flake8-adaptivity: {visible(message)}", file=sys.stderr)


def _warn(message: str) -> None:
    _tell(f"note: {message}")


@cache
def _fail_at_exit() -> None:
    """ADA901 can be ignored, so the status must tell too. flake8 has no hook for that."""
    from flake8.main.application import Application

    usual = Application.exit_code
    Application.exit_code = lambda application: 2 if Plugin.fault else usual(application)


def _config_files() -> list[ConfigFile]:
    """flake8 tells plugins neither which file it read nor whether it ran isolated."""
    given = argparse.Namespace(config=None, isolated=False)
    # A program that calls flake8's API has arguments of its own, which need not fit.
    with redirect_stderr(io.StringIO()), suppress(SystemExit):
        given, _ = stage1_arg_parser().parse_known_args(sys.argv[1:])
    if given.isolated:
        return []
    named = given.config if given.config and os.path.isfile(given.config) else None
    return files_in_force(named, _warn, under_flake8=True)


def _typed_options(options: argparse.Namespace, files: list[ConfigFile]) -> Values:
    """The values that flake8 did not take from the file, whose paths start at the file's folder."""
    from_file = dict(files[-1].raw) if files else {}
    typed = {}
    for option in OPTIONS:
        key = PREFIX + option.name
        value = getattr(options, key.replace("-", "_"), None)
        if value is not None and value != from_file.get(key):
            typed[key] = value
    return convert_all(typed, CONVERTERS, origin="--", folder="")
