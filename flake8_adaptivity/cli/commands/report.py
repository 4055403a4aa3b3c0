"""`report`: one HTML page."""

import os
from argparse import Namespace
from functools import partial
from pathlib import Path

from flake8_adaptivity.cli.configure import configure
from flake8_adaptivity.cli.examine import Request
from flake8_adaptivity.cli.ledgers import complain_of_unread, find_holdouts, read_holdouts
from flake8_adaptivity.cli.output import Status, emit, refuse_source, tell
from flake8_adaptivity.cli.survey import complain_of_errors, stale_entries, summary, survey
from flake8_adaptivity.config.loading import Configuration
from flake8_adaptivity.report.ledger_wording import tally
from flake8_adaptivity.report.page import page
from flake8_adaptivity.settings import Mode


def run(arguments: Namespace) -> int:
    refuse_source(arguments.output)
    configuration = configure(arguments)
    request = Request(configuration.settings, Mode(detail=True, usages=True))
    baseline = configuration.read_baseline()
    outcomes = survey(arguments, configuration, request, baseline)
    results = [outcome.result for outcome in outcomes]
    sources = {each.result.path: each.source for each in outcomes if each.source}
    ledgers, unread = read_holdouts(_holdout_folders(arguments, configuration))
    said = [summary(outcomes, stale_entries(outcomes, baseline))] if outcomes or not ledgers else []
    closing = " ".join([*said, tally(ledgers)] if ledgers else said)
    emit(page(results, sources, closing, ledgers, unread), arguments.output)
    failed = complain_of_errors(results)
    complain_of_unread(unread)
    tell(closing)
    return Status.ERROR if failed or unread else Status.CLEAN


def _holdout_folders(arguments: Namespace, configuration: Configuration) -> list[Path]:
    is_excluded = partial(configuration.excludes, folders=False)
    named = [path for path in arguments.paths or [os.curdir] if path != "-" and os.path.isdir(path)]
    found = [folder for path in named for folder in find_holdouts(path, is_excluded)]
    if arguments.force_exclude:
        return [folder for folder in found if not configuration.excludes(str(folder))]
    return found
