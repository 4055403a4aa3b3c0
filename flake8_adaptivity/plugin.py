"""The flake8 plugin. flake8 imports it on every run, so it imports as little as it can."""

import argparse
import ast
import os
import sys
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar

from flake8_adaptivity.config.files import ConfigFile, read_config_files
from flake8_adaptivity.config.loading import Configuration, merge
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
from flake8_adaptivity.sources.source import Source

if TYPE_CHECKING:
    from flake8_adaptivity.filtering.baseline import Baseline


class Plugin:
    """Reports the engine's findings on one file. flake8 applies `# noqa` and its own filters."""

    configuration: ClassVar[Configuration] = Configuration()
    baseline: ClassVar["Baseline | None"] = None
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
            configuration = merge(files, _typed_options(options, files))
            cls.baseline = configuration.read_baseline()
        except ConfigError as error:
            print(f"flake8-adaptivity: error: {visible(str(error))}", file=sys.stderr)
            raise SystemExit(2) from None
        ours = tuple(each for each in configuration.selections if not each.from_flake8)
        cls.configuration = configuration._replace(selections=ours)
        cls.engine = Engine(configuration.settings)
        cls.honours_noqa = not getattr(options, "disable_noqa", False)

    def run(self) -> Iterator[tuple[int, int, str, type["Plugin"]]]:
        if self.configuration.excludes(self.filename):
            return
        # Lines from standard input keep their carriage returns.
        text = "".join(self.lines).replace("\r\n", "\n").replace("\r", "\n")
        source = Source(self.filename, text)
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


def _config_files() -> list[ConfigFile]:
    """flake8 tells plugins neither which file it read nor whether it ran isolated."""
    # It has checked these arguments already.
    words = [part for word in sys.argv[1:] for part in word.split("=", 1)]
    if "--isolated" in words:
        return []
    named = [path for flag, path in pairwise(words) if flag == "--config" and os.path.isfile(path)]
    return read_config_files(named[-1:])


def _typed_options(options: argparse.Namespace, files: list[ConfigFile]) -> Values:
    """The values that flake8 did not take from the file, whose paths start at the file's folder."""
    from_file = files[-1].raw if files else {}
    typed = {}
    for option in OPTIONS:
        key = PREFIX + option.name
        value = getattr(options, key.replace("-", "_"), None)
        if value is not None and value != from_file.get(key):
            typed[key] = value
    return convert_all(typed, CONVERTERS, origin="--", folder="")
