"""Bytes from a file or standard input, decoded as Python itself would decode them."""

import codecs
import io
import os
import stat
import tokenize

from flake8_adaptivity.sources.scripts import script_source
from flake8_adaptivity.sources.source import Source, SourceError

NOTEBOOK_SUFFIX = ".ipynb"
QUARTO_SUFFIX = ".qmd"
WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


def read_source(path: str) -> Source:
    """Read a script, a notebook or a Quarto document. Raises SourceError."""
    return decode_source(path, read_bytes(path))


def read_bytes(path: str) -> bytes:
    try:
        # Opening a pipe or reading a device could block for ever.
        mode = os.stat(path).st_mode
        if not stat.S_ISREG(mode):
            raise SourceError("is a folder" if stat.S_ISDIR(mode) else "is not a regular file")
        with open(path, "rb") as file:
            return file.read()
    except OSError as error:
        raise SourceError(f"cannot be read: {error.strerror}") from None


def decode_source(path: str, data: bytes) -> Source:
    """Decode the content of `path`, which need not exist. Raises SourceError."""
    if is_notebook(path):
        from flake8_adaptivity.sources.notebook import notebook_source

        return notebook_source(path, data)
    if data.startswith(WIDE_MARKS):
        raise SourceError("is saved as UTF-16 or UTF-32, which Python cannot run; save it as UTF-8")
    if b"\0" in data:
        raise SourceError("is a binary file: it holds null bytes")
    text = _decode(path, _with_line_feeds(data))
    if is_quarto(path):
        from flake8_adaptivity.sources.quarto import quarto_source

        return quarto_source(path, text)
    return script_source(path, text)


def is_quarto(path: str) -> bool:
    return path.lower().endswith(QUARTO_SUFFIX)


def is_notebook(path: str) -> bool:
    return path.lower().endswith(NOTEBOOK_SUFFIX)


def text_encoding(path: str, data: bytes) -> str:
    """That of a script or a Quarto document. Raises SourceError."""
    if is_quarto(path):  # A heading such as `# Label encoding: one-hot` is no coding line.
        return "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-8"
    try:
        return tokenize.detect_encoding(io.BytesIO(_with_line_feeds(data)).readline)[0]
    except SyntaxError as error:
        if not error.msg.startswith("invalid or missing"):
            raise SourceError(f"has a wrong coding line: {error.msg}") from None
        return "utf-8-sig"  # Decoding will fail, and can then name the line.
    except (LookupError, UnicodeError):
        # Python 3.14 tries the encoding here already.
        raise SourceError("has a wrong coding line: what it names is no text encoding") from None


def _with_line_feeds(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _decode(path: str, data: bytes) -> str:
    encoding = text_encoding(path, data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        otherwise = "" if is_quarto(path) else " or name its encoding in a coding line"
        raise SourceError(
            f"is not valid {encoding.removesuffix('-sig')} on line {line}; "
            f"save it as UTF-8{otherwise}"
        ) from None
    except (LookupError, UnicodeError):
        raise SourceError(f"has a wrong coding line: {encoding} is no text encoding") from None
