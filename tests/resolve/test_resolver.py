"""What names refer to, across the files of a project."""

import os
import sys

import pytest

from flake8_adaptivity.resolve.resolver import Resolver
from flake8_adaptivity.resolve.targets import External, Module, Symbol
from flake8_adaptivity.resolve.units import Unit
from flake8_adaptivity.sources.source import Source
from flake8_adaptivity.sources.surroundings import Surroundings
from tests.support.examples import tidy, write
from tests.support.running import run, succeed

PROJECT = {
    "pyproject.toml": "",
    "pkg/__init__.py": "from .core import fit as train\nfrom . import core\nfrom .extra import *",
    "pkg/core.py": "@cache\ndef fit(): ...\nrate = 1\n_hidden = 2",
    "pkg/extra.py": "from ..pkg.core import rate\ndef fit(): ...",
    "pkg/unused.py": "",
    "bare/tool.py": "def go(): ...",
    "listed.py": "__all__ = ['a']\n__all__ += ['_b']\n__all__.append('c')\na = _b = c = d = 1",
    "computed.py": "__all__ = ['a'] + more\na = d = 1",
    "ping.py": "from pong import *\nfrom pong import lost\nping = 1",
    "pong.py": "from ping import *\nfrom ping import lost\npong = 1",
    "broken.py": "def (",
    "shapes.py": """
        import torch.nn as nn
        class Root:
            def a(self): ...
            def b(self): ...
        class Left(Root): ...
        class Right(Root, nn.Module):
            def a(self): ...
    """,
}


def resolver_for(code, **options):
    write(PROJECT)
    return Resolver(Surroundings(None), Unit(Source("main.py", tidy(code))), **options)


def shown(target):
    if isinstance(target, External):
        return target.name + "?" * target.starred
    path = os.path.relpath(target.path).replace(os.sep, "/")
    if isinstance(target, Symbol):
        return "+".join([f"{path}:{target.line}:{target.name}", *target.attributes])
    return path if isinstance(target, Module) else f"{path}!"


def here():
    return os.path.abspath("main.py")


@pytest.mark.parametrize(
    ("code", "name", "expected"),
    [
        ("import pkg.core as c", "c.fit", "pkg/core.py:2:fit"),
        ("import pkg.core", "pkg.core", "pkg/core.py"),
        ("import pkg.unused", "pkg.unused", "pkg/unused.py"),
        ("import bare.tool", "bare.tool.go", "bare/tool.py:1:go"),
        ("from pkg import train as t", "t", "pkg/core.py:2:fit"),
        ("from pkg import rate", "rate.real.imag", "pkg/core.py:3:rate+real+imag"),
        ("import os.path, numpy.linalg as la", "la.norm", "numpy.linalg.norm"),
        ("import os.path", "os.getcwd", "os.getcwd"),
        ("from .gone import x", "x", ".gone.x"),
        ("x = 1", "len", ""),
        ("from pkg.core import *\nfrom pkg.extra import *", "fit", "pkg/extra.py:2:fit"),
        ("from pkg.extra import *\nfrom pkg.core import *", "fit", "pkg/core.py:2:fit"),
        ("fit = 1\nfrom pkg.core import *", "fit", "pkg/core.py:2:fit"),
        ("from pkg.core import *; fit = 1", "fit", "main.py:1:fit"),
        ("from pkg.core import *", "_hidden", ""),
        ("from listed import *", "_b", "listed.py:4:_b"),
        ("from listed import *", "c", "listed.py:4:c"),
        ("from listed import *", "d", ""),
        ("d = 0\nfrom computed import *", "d", "computed.py:2:d main.py:1:d"),
        ("x = 1\nfrom numpy import *", "x", "numpy.x? main.py:1:x"),
        ("try: import ujson as j\nexcept E: import json as j", "j", "json ujson"),
        ("fit = 1\nif a:\n from pkg.core import *", "fit", "pkg/core.py:2:fit main.py:1:fit"),
        ("if a:\n import x\nx = 1", "x", "main.py:3:x"),
        ("from ping import *", "pong", "pong.py:3:pong"),
        ("from pong import *", "ping", "ping.py:3:ping"),
        ("from ping import lost", "lost", ""),
        ("from broken import f", "f.g", "broken.py!"),
        ("f = 1\nfrom broken import *", "f", "broken.py! main.py:1:f"),
        ("for a, *x in y: pass", "x", "main.py:1:x"),
        ("with a as x: pass", "x", "main.py:1:x"),
        ("print(x := 1)", "x", "main.py:1:x"),
        ("match a:\n case {**x}: pass", "x", "main.py:1:x"),
        ("def f():\n global x\n x = y = 1", "x", "main.py:2:x"),
        ("def f():\n global x\n x = y = 1", "y", ""),
        ("from shapes import *\nclass C(Left, Right): ...", "C.a", "shapes.py:7:Right.a"),
        ("from shapes import Left\nclass Left(Left[T]): ...", "Left.b", "shapes.py:4:Root.b"),
        ("from shapes import Right", "Right.eval", "torch.nn.Module.eval"),
        ("class C(make()): ...", "C.__module__", "main.py:1:C+__module__"),
        ("class A:\n class B: ...\n class C(B):\n  x = 1", "A.C.x", "main.py:4:A.C.x"),
        (
            "from shapes import Left as B\nif a:\n from shapes import Right as B\nclass C(B): ...",
            "C.a",
            "shapes.py:7:Right.a shapes.py:3:Root.a torch.nn.Module.a",
        ),
    ],
)
def test_a_name(code, name, expected):
    assert " ".join(map(shown, resolver_for(code).resolve(here(), name))) == expected


def test_bases_and_their_order():
    resolver = resolver_for("from shapes import *\nclass C(Left, Right, make()): ...")
    (cls,) = resolver.resolve(here(), "C")
    bases = [[each.name for each in base] for base in resolver.bases(cls)]
    assert bases == [["Left"], ["Right"], []]
    names = [each.name for each in resolver.mro(cls)]
    assert names == ["C", "Left", "Right", "Root", "torch.nn.Module"]


def test_a_decorator_is_looked_up_in_the_scopes_around_it():
    resolver = resolver_for("""
        import first as mark
        class A:
            import second as mark
            def f(self):
                def g(): ...
        def h(): ...
        import third as mark
    """)
    found = [shown(*resolver.resolve_at(here(), line, "mark")) for line in (4, 5, 6)]
    assert found == ["second", "third", "first"]


def test_which_star_import_provides_a_name():
    resolver = resolver_for("from pkg.core import *\nfrom pkg import *\nfrom listed import *")
    found = [list(map(shown, resolver.star_providers(here(), n))) for n in ("fit", "a", "d")]
    assert found == [["pkg/__init__.py"], ["listed.py"], []]


def test_a_library_is_not_looked_for_in_the_project():
    resolver = resolver_for("", is_library=lambda top: top == "pkg")
    assert resolver.resolve_import(here(), "pkg", 0, "train") == (External("pkg.train"),)


def test_a_syntax_error_names_its_line():
    (target,) = resolver_for("").resolve_import(here(), "broken", 0, "f")
    assert target.reason.startswith("syntax error in line 1: ")


def test_a_helper_is_parsed_once_until_it_changes():
    path = os.path.abspath("listed.py")
    first, second = resolver_for("").unit(path), resolver_for("").unit(path)
    later = resolver_for("")
    write({"listed.py": "a = 2"})
    assert first is second and later.unit(path) is not first


def test_astroid_is_loaded_late_and_left_empty_and_nothing_is_run():
    write({"code/__init__.py": "open('ran', 'w')", "lib.py": "from code.gone import F\nF.x = 1"})
    script = tidy("""
        import os, sys
        from flake8_adaptivity.resolve.mro import linearise
        from flake8_adaptivity.resolve.resolver import Resolver
        from flake8_adaptivity.resolve.units import Unit
        from flake8_adaptivity.sources.source import Source
        from flake8_adaptivity.sources.surroundings import Surroundings

        text = "from numpy import *\\nfrom lib import F\\nclass A(F, dict): ..."
        path = os.path.abspath("main.py")
        resolver = Resolver(Surroundings(None), Unit(Source(path, text)))
        resolver.resolve_import(path, "numpy", 0, "mean"), resolver.star_providers(path, "mean")
        linearise("C", lambda name: "AB" if name == "C" else "")
        assert "astroid" not in sys.modules
        assert resolver.resolve(path, "A.x")
        assert not sys.modules["astroid"].MANAGER.astroid_cache
    """)
    succeed(run(sys.executable, "-P", "-c", script))
    assert not os.path.exists("ran")
