"""Fix source text in this process."""

from textwrap import dedent

from flake8_adaptivity.engine import Engine
from flake8_adaptivity.fixes.rewrites import REWRITES
from flake8_adaptivity.fixes.script import Script
from flake8_adaptivity.fixes.verifying import objection
from flake8_adaptivity.settings import Settings
from flake8_adaptivity.sources.source import Source


def attempts(text, path="script.py", **settings):
    """Each proposal for each finding, as (title, its text, why it is dropped or else None)."""
    engine, source = Engine(Settings(**settings)), Source(path, dedent(text))
    before = engine.analyse(source)
    for finding in before.findings:
        for rewrite in REWRITES.get(finding.code, ()):
            for title, module in rewrite(Script(source), finding):
                after = engine.analyse(Source(path, module.code))
                yield title, module.code, objection(finding, before, after)


def fixed(text, path="script.py", **settings):
    """The dedented text after `check --fix`. It is the same if no fix is offered."""
    kept = (code for _, code, why in attempts(text, path, **settings) if why is None)
    code = next(kept, None)
    return dedent(text) if code is None else fixed(code, path, **settings)
