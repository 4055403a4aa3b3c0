"""All that the analysis of one file learns of other files.

Each answer is kept. So the analysis sees one state of the disk, and the cache can tell whether a
result still holds by asking the same questions again.
"""

from collections.abc import Callable, Mapping
from hashlib import sha256
from types import MethodType
from typing import Any

from flake8_adaptivity.sources import locating
from flake8_adaptivity.sources.configuration import documents, finding, parsers
from flake8_adaptivity.sources.configuration.combining import Table
from flake8_adaptivity.sources.glance import added_folders
from flake8_adaptivity.sources.prefilter import Prefilter, Relevance
from flake8_adaptivity.sources.reading import read_source
from flake8_adaptivity.sources.source import Source, SourceError

# The name of a way to look, and its arguments.
Question = tuple[Any, ...]
Answers = dict[Question, Any]


def digest(text: str) -> str:
    return sha256(text.encode(errors="surrogatepass")).hexdigest()


def _added_roots(path: str) -> tuple[str, ...]:
    """The folders that a script or a notebook puts on `sys.path`."""
    try:
        return locating.added_roots(path, added_folders(read_source(path).text))
    except SourceError:
        return ()


class Surroundings:
    """Paths are absolute. An import gives a file, the folder of a bare package, or None.

    If the file is taken `alone`, no import finds anything. `ways` are more ways to look, by name.
    """

    def __init__(
        self,
        prefilter: Prefilter,
        alone: bool = False,
        ways: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        self.answers: Answers = {}
        self._prefilter = prefilter
        self._sources: dict[str, Source | str] = {}
        self._configurations: dict[str, str | SourceError] = {}
        self._roots: dict[str, tuple[str, ...]] = {}
        self._ways: dict[str, Callable[..., Any]] = {
            "relative": locating.find_relative,
            "submodule": locating.submodule,
            "submodules": locating.submodule_names,
            "files": finding.find_files,
            "defaults": parsers.project_defaults,
            **(ways or {}),
        }
        if alone:
            self._ways.update(dict.fromkeys(["module", "relative", "submodule"], lambda *_: None))
            self._ways["submodules"] = lambda _: ""
            self._ways["files"] = lambda *_: ()
            self._ways["defaults"] = lambda _: "[[], {}]"

    def afresh(self) -> "Surroundings":
        """For the analysis of another file."""
        return Surroundings(self._prefilter)

    def agrees_with(self, answers: Answers) -> bool:
        """Ask these questions too. Where the answers are the same, what rests on them holds."""
        return all(self.ask(*question) == answer for question, answer in answers.items())

    def ask(self, *question: Any) -> Any:
        if question not in self.answers:
            name = question[0]
            way = self._ways.get(name) or MethodType(_OWN_WAYS[name], self)
            self.answers[question] = way(*question[1:])
        return self.answers[question]

    def module(self, name: str, importer: str, *searching_from: str) -> str | None:
        """An absolute import, from the roots of these files. The importer is not itself found."""
        found: str | None = self.ask("module", name, importer, *searching_from)
        return found

    def relative(self, importer: str, level: int, name: str) -> str | None:
        found: str | None = self.ask("relative", importer, level, name)
        return found

    def submodule(self, folder: str, name: str) -> str | None:
        found: str | None = self.ask("submodule", folder, name)
        return found

    def submodules(self, folder: str) -> list[str]:
        """The names that may be those of modules in a folder."""
        found: str = self.ask("submodules", folder)
        return found.split()

    def source(self, path: str) -> Source:
        """Raises SourceError."""
        self.ask("text", path)
        source = self._sources[path]
        if isinstance(source, str):
            raise SourceError(source)
        return source

    def relevance(self, path: str) -> Relevance:
        found: Relevance = self.ask("relevance", path)
        return found

    def files(self, pattern: str, form: str, script: str) -> tuple[str, ...]:
        """The configuration files that a script may mean by a glob pattern."""
        found: tuple[str, ...] = self.ask("files", pattern, form, script)
        return found

    def project_defaults(self, helper: str) -> tuple[list[str], Table]:
        """The names that the project's scripts give their parsed options, and their defaults."""
        return parsers.decoded(self.ask("defaults", helper))

    def configuration(self, path: str, form: str) -> str:
        """The text of a configuration file. Raises SourceError."""
        self.ask("configuration", path, form)
        text = self._configurations[path]
        if isinstance(text, SourceError):
            raise text
        return text

    def _read_configuration(self, path: str, form: str) -> str:
        try:
            text = self._configurations[path] = documents.read_text(path, form)
        except SourceError as error:
            self._configurations[path] = error
            return str(error)
        return digest(text)

    def _find_module(self, name: str, importer: str, *searching_from: str) -> str | None:
        for path in searching_from:
            if path not in self._roots:
                self._roots[path] = locating.search_roots(path) + _added_roots(path)
        roots = tuple(root for path in searching_from for root in self._roots[path])
        return locating.find_module(name, roots, importer)

    def _read(self, path: str) -> str:
        try:
            source = self._sources[path] = read_source(path)
        except SourceError as error:
            self._sources[path] = str(error)
            return str(error)
        return digest(source.text + "".join(map(repr, source.cell_lines)))

    def _judge(self, path: str) -> Relevance:
        try:
            return self._prefilter.relevance_of_helper(self.source(path))
        except SourceError:
            return Relevance(True, True)  # Lowering will meet the same error, and report it.


# As bound methods among its ways, these would keep the texts of all helpers until a collection.
_OWN_WAYS: dict[str, Callable[..., Any]] = {
    "module": Surroundings._find_module,
    "text": Surroundings._read,
    "relevance": Surroundings._judge,
    "configuration": Surroundings._read_configuration,
}
