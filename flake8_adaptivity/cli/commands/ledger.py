"""`ledger`: what a ledger has recorded."""

from argparse import Namespace
from pathlib import Path

from flake8_adaptivity.cli.ledgers import complain_of_unread, find_holdouts, read_holdouts
from flake8_adaptivity.cli.output import Status, UsageError, emit, show, tell
from flake8_adaptivity.ledger.reading import KEY
from flake8_adaptivity.report.ledger_output import ledger_json, ledger_text
from flake8_adaptivity.report.ledger_wording import tally


def run(arguments: Namespace) -> int:
    folder = arguments.folder
    try:
        own = [path for path in Path(folder).iterdir() if KEY.fullmatch(path.name)]
    except OSError as error:
        raise UsageError(f"{folder}: {error.strerror}; name the folder of a ledger") from None
    found = sorted(filter(Path.is_dir, own)) or find_holdouts(folder, lambda path: False)
    holdouts, errors = read_holdouts(found)
    if arguments.format == "json":
        emit(ledger_json(holdouts, errors))
    else:
        show(ledger_text(holdouts))
    complain_of_unread(errors)
    if holdouts or not errors:
        tell(tally(holdouts) if holdouts else f"No look is recorded in {folder}.")
    return Status.ERROR if errors else Status.CLEAN
