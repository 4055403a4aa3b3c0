"""Names and labels for validation data, after those that the code has for its other data."""

import re

from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.holdouts import names

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_GLUED = re.compile(r"(?i)test(?:ing)?|train(?:ing)?|valid|val")
_TEST_WORDS = ("test", "testing", "tst", "te")
_IN_TEXT = re.compile(
    r"(?<![^\W\d_])(?<!\\)(test(?:ing)?)(?![^\W\d_])|(?<=\\[nt])(test(?:ing)?)\b", re.I
)


def _cased(word: str, like: str) -> str:
    return word.upper() if like.isupper() else word.capitalize() if like.istitle() else word


def with_role(name: str, word: str) -> str:
    """`X_test` and "val" give `X_val`. A name with no role in it has the word added."""

    def swapped(match: re.Match[str]) -> str:
        old = match.group()
        if not names.role_in(old):
            return old
        if len(names.words_of(old)) == 1:
            return _cased(word, old)
        return _GLUED.sub(lambda part: _cased(word, part.group()), old, count=1)

    changed = _WORD.sub(swapped, name)
    return changed if changed != name else f"{name}_{word}"


def for_validation(edits: Edits, name: str) -> str:
    return edits.new_name(*(with_role(name, word) for word in ("val", "valid", "tune")))


def says_test(name: str) -> bool:
    return any(word in _TEST_WORDS for word in names.words_of(name))


def test_words(text: str) -> int:
    return len(_IN_TEXT.findall(text))


def relabelled(text: str) -> str:
    """Running text says "validation", and a key such as `test_loss` says "val"."""

    def swapped(match: re.Match[str]) -> str:
        around = text[max(match.start() - 1, 0) : match.end() + 1]
        return _cased("val" if "_" in around else "validation", match.group())

    return _IN_TEXT.sub(swapped, text)


def is_same(text: str, key: str) -> bool:
    """Whether a text is what another key becomes."""
    return text != key and text == relabelled(key)
