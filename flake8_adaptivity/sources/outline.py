"""Python's own tree of a text, even if the text is written for a later Python."""

import ast
import re
import sys
import warnings

# What code of each version may look like, in its text or in an older parser's complaint.
# libcst is loaded only for a text that matches one, and decides.
_NEWER_FORMS = {
    (3, 15): r"\blazy\s+(?:import|from)\b|unpacking cannot be used in",
    (
        3,
        14,
    ): r"""(?<![\w'"\\%])(?i:t|rt|tr)["']|\bexcept\b(?!.*\bas\b).*,.*:|must be parenthesized""",
    (3, 13): r"\b(?:def|class|type)\s+\w+\s*\[[^\]]*=",
    (3, 12): r"\b(?:def|class)\s+\w+\s*\[|\btype\s+\w+\s*[=\[]|^f-string"
    r"""|\b(?i:f|rf|fr)(?P<quote>["'])(?:(?!(?P=quote)).)*\{(?:(?!(?P=quote))[^}\n])*(?:(?P=quote)|$)""",
}


def parse_python(text: str) -> ast.Module:
    """Raises what `ast.parse` does. Newer syntax is given as its nearest older form."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return ast.parse(text)
        except SyntaxError as error:
            if not _version_for(f"{error.msg}\n{text}"):
                raise
            from flake8_adaptivity.sources.newer_syntax import older_tree

            if tree := older_tree(text):
                return tree
            lines = text.split("\n")[(error.lineno or 1) - 1 : error.end_lineno or error.lineno]
            if needed := _version_for("\n".join([error.msg, *lines])):
                running = "{}.{}".format(*sys.version_info)
                error.msg += (
                    f" (such syntax needs Python {needed} or later, and {running} runs this check; "
                    "libcst cannot parse the code either, so it may have a mistake further on)"
                )
            raise


def _version_for(text: str) -> str | None:
    """The latest Python whose syntax the text seems to use, if that is later than this one."""
    for version, pattern in _NEWER_FORMS.items():
        if version > sys.version_info[:2] and re.search(pattern, text, re.MULTILINE):
            return "{}.{}".format(*version)
    return None
