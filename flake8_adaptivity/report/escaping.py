"""Keep users' text from acting on whatever displays it."""

import re

# Control characters, line separators, marks that reorder text, and what XML or UTF-8 cannot hold.
UNSAFE = r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"


def visible(text: str) -> str:
    """One printable line, in which each unsafe character is spelled as in a Python string."""
    if text.isprintable():
        return text
    return re.sub(UNSAFE, lambda match: ascii(match[0])[1:-1], text)


def opening_path(path: str) -> str:
    """For the start of a line: GitHub's runner obeys any line of a log that starts with `::`."""
    return "./" * path.lstrip().startswith("::") + visible(path)
