"""The defaults that a project's argparse parsers state, for a helper that is checked by itself.

No script is followed here, so only plain constants count, and only where nothing may change them.
"""

import ast
import json
import re
from collections import defaultdict

from flake8_adaptivity.sources.configuration.combining import Table
from flake8_adaptivity.sources.configuration.finding import files_under
from flake8_adaptivity.sources.locating import project_root
from flake8_adaptivity.sources.outline import parse_python
from flake8_adaptivity.sources.reading import read_source
from flake8_adaptivity.sources.source import SourceError

_PARSED = re.compile(r"(\w+)(?:\s*,\s*\w+)?\s*=\s*\w+\.parse_(?:known_)?args\(")
_SETS_ANY = re.compile(r"(?i)yaml|json\.load|setattr|set_defaults|\.update\(|__dict__")
_FLAGS = {"store_true": False, "store_false": True}


def project_defaults(helper: str) -> str:
    """As JSON: the names that parsed options go by, and the defaults on which all scripts agree."""
    texts = [_text(each) for each in files_under(project_root(helper), (".py",))]
    names = sorted({name for text in texts if ".parse_" in text for name in _PARSED.findall(text)})
    scripts = [text for text in texts if "add_argument(" in text or _PARSED.search(text)]
    if not names or any(map(_SETS_ANY.search, scripts)):
        return json.dumps([[], {}])
    stated = defaultdict(set)
    for script in scripts:
        for name, value in _declared(script):
            stated[name].add(value)
    assignment = re.compile(rf"\b(?:{'|'.join(names)})\.(\w+)\s*(?:[-+*/]?=(?!=)|,[\w\s.,]*=(?!=))")
    assigned = {name for text in texts for name in assignment.findall(text)}
    agreed = {name: values.pop() for name, values in sorted(stated.items()) if len(values) == 1}
    kept = {name: each for name, each in agreed.items() if each is not ... and name not in assigned}
    return json.dumps([names, kept])


def decoded(answer: str) -> tuple[list[str], Table]:
    names, defaults = json.loads(answer)
    return names, defaults


def _text(path: str) -> str:
    try:
        return read_source(path).text
    except SourceError:
        return ""


def _declared(script: str) -> list[tuple[str, object]]:
    try:
        nodes = list(ast.walk(parse_python(script)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    found = []
    for node in nodes:
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "add_argument":
            stated = {each.arg: each.value for each in node.keywords}
            flags = [str(_constant(each)) for each in node.args]
            flag = next((each for each in flags if each.startswith("--")), "".join(flags[:1]))
            name = _constant(stated["dest"]) if "dest" in stated else flag.lstrip("-")
            found.append(
                (str(name).replace("-", "_"), _default(stated) if flag[:1] == "-" else ...)
            )
    return found


def _default(stated: dict[str | None, ast.expr]) -> object:
    if "required" in stated and _constant(stated["required"]) is not False:
        return ...
    value = _constant(stated["default"]) if "default" in stated else ...
    if value is ... and "default" not in stated and "action" in stated:
        return _FLAGS.get(str(_constant(stated["action"])), ...)
    is_converted = isinstance(value, str) and getattr(stated.get("type"), "id", "str") != "str"
    # A script may insist on a value for an option that is left empty.
    return ... if is_converted or value is None or value == "" else value


def _constant(node: ast.expr) -> object:
    is_plain = isinstance(node, ast.Constant) and not isinstance(node.value, bytes | complex)
    return node.value if isinstance(node, ast.Constant) and is_plain else ...
