import os

import pytest

from flake8_adaptivity.sources.reading import decode_source, read_source
from flake8_adaptivity.sources.source import SourceError


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"\xef\xbb\xbfx = 1\n", "x = 1\n"),
        (b"x = 1\r\ny = 2\rz = 3", "x = 1\ny = 2\nz = 3"),
        (b"\x0cx = 1\n", "\fx = 1\n"),
        (b"# coding: latin-1\n\xe9 = 1\n", "# coding: latin-1\né = 1\n"),
        (b"#!/bin/sh\r# coding: cp1251\r\xe6 = 1\r", "#!/bin/sh\n# coding: cp1251\nж = 1\n"),
        (b"", ""),
    ],
)
def test_decodes_as_python_does(data, text):
    assert decode_source("a.py", data).text == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00", "binary"),
        ("x = 1\n".encode("utf-16"), "UTF-16"),
        (b"x = 1\ny = 2\nz = '\xe9'\n", "not valid utf-8 on line 3"),
        (b"z = '\xe9'\n", "not valid utf-8 on line 1"),
        (b"# coding: klingon\n", "coding line: unknown encoding.*klingon"),
        (b"# coding: hex\n", "coding line: .* is no text encoding"),
        (b"\xef\xbb\xbf# coding: latin-1\n", "coding line"),
    ],
)
def test_names_why_bytes_are_not_python_text(data, cause):
    with pytest.raises(SourceError, match=cause):
        decode_source("a.py", data)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "No such file"),
        (lambda path: path.mkdir(), "is a folder"),
        (lambda path: path.symlink_to(path), "symbolic links"),
        (lambda path: os.mkfifo(path), "not a regular file"),
    ],
)
def test_names_why_a_path_cannot_be_read(tmp_path, make, cause):
    make(tmp_path / "a.py")
    with pytest.raises(SourceError, match=cause):
        read_source(str(tmp_path / "a.py"))
