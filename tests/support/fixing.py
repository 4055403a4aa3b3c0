"""Fix source text in this process."""

from textwrap import dedent

from flake8_adaptivity.cli.fixing import Fixing
from flake8_adaptivity.config.loading import Configuration
from flake8_adaptivity.engine import Engine
from flake8_adaptivity.fixes.document import Document
from flake8_adaptivity.fixes.fixer import Fixer
from flake8_adaptivity.fixes.importers import Importers
from flake8_adaptivity.settings import Settings
from flake8_adaptivity.sources.reading import decode_source


def attempts(text, path="script.py", **settings):
    """The proposals that are tried, as (title, its text, why it is dropped or else None)."""
    fixer, document, findings = _prepared(text, path, settings)
    search = fixer.search(document)
    for finding in findings:
        search.fix(document, finding)
    if search.failures:
        raise search.failures[0]
    return search.attempts


def fixed(text, path="script.py", **settings):
    """The dedented text after `check --fix`. It is the same if no fix is offered."""
    fixer, document, findings = _prepared(text, path, settings)
    revision = fixer.apply(document, findings)
    if revision.failures:
        attempts(text, path, **settings)  # For its traceback.
    assert not revision.failures
    return revision.new.decode()


def _prepared(text, path, settings):
    engine, data = Engine(Settings(**settings)), dedent(text).encode()
    source, reported = decode_source(path, data), Fixing(Configuration(), None, ()).reported
    findings = reported(source, engine.analyse(source).findings)
    return Fixer(engine, Importers(), reported), Document(source, data), findings
