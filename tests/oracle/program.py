"""Load a program afresh for each run, with its sibling modules and with stand-ins for ours."""

import builtins
import importlib.util
import io
import sys
from functools import partial
from pathlib import Path
from types import ModuleType, SimpleNamespace

from tests.oracle.instrument import instrument

MAIN = "_program_under_the_oracle"


class _ProgressBar:
    """Stands in for tqdm, which the tests do not install."""

    def __init__(self, iterable, **_options):
        self.iterable = iterable

    def __iter__(self):
        return iter(self.iterable)

    def set_postfix(self, **_values):
        pass


_TQDM = SimpleNamespace(tqdm=_ProgressBar, trange=lambda *limits, **_: _ProgressBar(range(*limits)))


class _Holdout:
    """Stands in for a Holdout whose rows are the oracle's."""

    def __init__(self, query, _rows, **_options):
        self.ask = query

    def score(self, model, scoring=None):
        if callable(scoring):
            return self.ask(lambda row: scoring(model, [row], [1]))
        return self.ask(lambda row: model.predict([row])[0])

    def record(self, value, _metric):
        return self.ask(lambda _: value)


class Program:
    """Python text. Given a path, it can import the modules and packages beside it."""

    def __init__(self, text, path=None):
        self.path = str(path or "<program>")
        self.files = {self.path: instrument(text, self.path)}
        self._folder = Path(path).parent if path else None
        self._found = {}

    @classmethod
    def read(cls, path):
        return cls(Path(path).read_text(encoding="utf-8"), path)

    def load(self, query, hooks):
        """Run the module's body in a new namespace, so that no state survives between runs."""
        ours = SimpleNamespace(query=query, Holdout=partial(_Holdout, query))
        stand_ins = {"flake8_adaptivity": ours, "tqdm": _TQDM}
        main = sys.modules[MAIN] = ModuleType(MAIN)  # dataclasses looks a class's module up there
        _Importer(self, stand_ins, hooks).execute(main, self.path)
        return main

    def find(self, name):
        """The file of a first-party module, or None."""
        if self._folder and name not in self._found:
            base = self._folder.joinpath(*name.split("."))
            self._found[name] = None
            for file in base.with_suffix(".py"), base / "__init__.py":
                if file.is_file():
                    self._found[name] = path = str(file)
                    self.files[path] = instrument(file.read_text(encoding="utf-8"), path)
        return self._found.get(name)


class _Importer:
    def __init__(self, program, stand_ins, hooks):
        self.program = program
        self.modules = stand_ins
        self.builtins = (
            vars(builtins)
            | hooks
            | {"__import__": self, "print": partial(print, file=io.StringIO())}
        )

    def __call__(self, name, globals=None, locals=None, fromlist=(), level=0):
        if level:
            name = importlib.util.resolve_name("." * level + name, globals["__package__"])
        top = name.partition(".")[0]
        if top not in self.modules and not self.program.find(top):
            return builtins.__import__(name, globals, locals, fromlist)
        module = self.module(name)
        for member in fromlist or ():
            if not hasattr(module, member) and self.program.find(f"{name}.{member}"):
                self.module(f"{name}.{member}")
        return module if fromlist else self.modules[top]

    def module(self, name):
        parent, _, last = name.rpartition(".")
        package = self.module(parent) if parent else None
        if name not in self.modules:
            path = self.program.find(name)
            if not path:
                raise ModuleNotFoundError(f"the oracle has no module {name!r}")
            module = self.modules[name] = ModuleType(name)
            module.__package__ = name if Path(path).stem == "__init__" else parent
            self.execute(module, path)
            if package:
                setattr(package, last, module)
        return self.modules[name]

    def execute(self, module, path):
        module.__builtins__ = self.builtins
        exec(self.program.files[path].code, vars(module))
