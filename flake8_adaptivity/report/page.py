"""One HTML page that needs no network and runs no script."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from pygments import highlight
from pygments.formatters.html import HtmlFormatter
from pygments.lexers.python import PythonLexer

from flake8_adaptivity import __version__
from flake8_adaptivity.plurals import counted
from flake8_adaptivity.report import holdout_wording, ledger_wording, wording
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.report.graph import svg
from flake8_adaptivity.report.holdouts import table
from flake8_adaptivity.report.ledgers import Recorded, Unread
from flake8_adaptivity.report.look_plot import look_plot
from flake8_adaptivity.report.margin_plot import plot_of
from flake8_adaptivity.report.matching import findings_of
from flake8_adaptivity.report.mechanisms import comparison
from flake8_adaptivity.report.routes import Drawing, drawing_of
from flake8_adaptivity.results import FileResult, Finding, Location
from flake8_adaptivity.rules.catalog import RULES
from flake8_adaptivity.sources.source import Source


class Line(NamedTuple):
    """A line of annotated source. Each note is a style and a text."""

    at: Location
    html: Markup
    notes: list[tuple[str, str]]


def page(
    results: Sequence[FileResult],
    sources: Mapping[str, Source],
    summary: str,
    ledgers: Sequence[Recorded] = (),
    unread: Sequence[Unread] = (),
) -> str:
    """`sources` holds the text of each file that has a finding, an analysis or a usage."""
    notes = _notes(finding for result in results for finding in result.findings)
    listings = {path: _listing(source, notes) for path, source in sources.items()}
    lines = (line for listing in listings.values() for line in listing)
    ids = {_key(line.at): f"L{number}" for number, line in enumerate(lines, 1)}
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    holdouts = table(results)
    return environment.get_template("page.html").render(
        version=__version__,
        summary=summary,
        holdouts=holdouts,
        plot=plot_of(holdouts),
        told=holdout_wording,
        has_code=bool(results),
        ledgers=ledgers,
        ledger_words=ledger_wording,
        look_plot=look_plot,
        errors=[*((result.path, result.error) for result in results if result.error), *unread],
        files=sorted((r for r in results if r.path in sources), key=lambda r: not r.findings),
        listings=listings,
        rules=RULES,
        words=wording,
        counted=counted,
        line_id=lambda at: ids.get(_key(at)),
        findings_of=findings_of,
        drawing_of=drawing_of,
        inline_svg=_inline_svg,
        mechanisms=comparison,
        token_styles=Markup(_token_styles()),
    )


def _as_text(value: object) -> object:
    if isinstance(value, str) and not isinstance(value, Markup):
        return visible(value.replace("\t", "    "))
    return value


def _key(at: Location) -> tuple[str, int | None, int]:
    return at.path, at.cell, at.line


def _notes(findings: Iterable[Finding]) -> Mapping[object, list[tuple[str, str]]]:
    notes: dict[object, list[tuple[str, str]]] = defaultdict(list)
    for finding in findings:
        notes[_key(finding.location)].append(("finding", f"{finding.code} {finding.message}"))
        for number, step in enumerate(finding.chain, 1):
            note = ("step", wording.step_label(number, step))
            if note not in notes[_key(step.location)]:
                notes[_key(step.location)].append(note)
    return notes


def _listing(source: Source, notes: Mapping[object, list[tuple[str, str]]]) -> list[Line]:
    count = len(source.cell_lines) or source.text.removesuffix("\n").count("\n") + 1
    located = (source.locate(number) for number in range(1, count + 1))
    # The lines of code in a string share one line of the file.
    places = list({_key(at): at for at in located}.values())
    text = "".join(f"{_as_text(at.text)}\n" for at in places)
    lexer, formatter = PythonLexer(stripnl=False), HtmlFormatter(nowrap=True)
    coloured = highlight(text, lexer, formatter).removesuffix("\n").split("\n")
    return [
        Line(at, Markup(html), notes.get(_key(at), []))
        for at, html in zip(places, coloured, strict=True)
    ]


def _token_styles() -> str:
    rules = HtmlFormatter(style="xcode").get_token_style_defs("code")  # type: ignore[no-untyped-call]
    return "\n".join(rules)


def _inline_svg(drawing: Drawing, name: str) -> Markup:
    document = svg([drawing], name, captions=False)
    element = document[document.index("<svg") :]
    # A drawing may shrink to fit, but scrolls before its text gets too small to read.
    return Markup(re.sub(r'width="(\d+)pt"', r'\g<0> style="min-width: \1px"', element, count=1))
