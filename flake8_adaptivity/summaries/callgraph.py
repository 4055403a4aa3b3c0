"""Which code each piece of code may call or hand on, across the project's files."""

import builtins
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

import networkx as nx

from flake8_adaptivity.resolve.resolver import Resolver
from flake8_adaptivity.resolve.targets import External, Module, Symbol, Target, Targets, Unreadable
from flake8_adaptivity.sources.source import SourceError
from flake8_adaptivity.summaries.library import MAKES_DATA, Library, Trait
from flake8_adaptivity.summaries.mentions import Import, Mentions
from flake8_adaptivity.summaries.modules import ModuleSummary, Region, summary_of

Variable = tuple[str, str]
# In place of a file, for a variable of an enclosing function.
ENCLOSING = ""
_REFLECTION = frozenset(
    [
        *["builtins.globals", "builtins.eval", "builtins.__import__", "importlib.__import__"],
        *["importlib.import_module", "pydoc.locate", "builtins.exec"],
    ]
)


class Hints(Protocol):
    """What names and texts suggest, which is for `holdouts` to say."""

    def roles(self, mentions: Mentions) -> set[str]:
        """The roles that executing this code might give to data."""

    def is_network(self, name: str) -> bool:
        """Whether to call something of this name may be to predict."""


@dataclass
class Node:
    """What one region refers to. `roles` are those that it may give to data by itself.

    `variables` are those of modules, each after its file. `modules` are used as a whole.
    """

    callees: list[Region] = field(default_factory=list)
    variables: set[Variable] = field(default_factory=set)
    modules: set[str] = field(default_factory=set)
    libraries: set[str] = field(default_factory=set)
    roles: set[str] = field(default_factory=set)
    traits: Trait = Trait.NONE
    is_unreadable: bool = False
    # Whether a computed name may take it to any module of the project.
    is_computed: bool = False


class CallGraph:
    """It grows as it is asked, so a file that nothing refers to is never read.

    To name a def counts as calling it, and to name a class as calling all its methods.
    """

    def __init__(self, resolver: Resolver, library: Library, hints: Hints) -> None:
        self.resolver = resolver
        self.library = library
        self.hints = hints
        self._graph: nx.DiGraph[Region] = nx.DiGraph()
        self._nodes: dict[Region, Node] = {}
        self._expanded: set[Region] = set()
        self._modules: dict[str, ModuleSummary] = {}
        self._targets: dict[tuple[str, str], Targets] = {}
        self._names: dict[str, list[str]] = {}
        self._data_methods: dict[str, dict[str, Trait]] = {}

    def module(self, path: str) -> ModuleSummary:
        """Raises SourceError."""
        if path not in self._modules:
            self._modules[path] = summary_of(self.resolver.unit(path), path)
        return self._modules[path]

    def mentions(self, region: Region) -> Mentions:
        return self.module(region.path).mentions(region)

    def reachable(self, start: Region) -> list[Region]:
        """The region, and all that it may lead to."""
        pending = [start]
        while pending:
            region = pending.pop()
            if region not in self._expanded:
                self._expanded.add(region)
                self._graph.add_node(region)
                self._graph.add_edges_from((region, each) for each in self.node(region).callees)
                pending += self.node(region).callees
        return [start, *sorted(nx.descendants(self._graph, start))]

    def node(self, region: Region) -> Node:
        if region not in self._nodes:
            self._nodes[region] = self._node(region)
        return self._nodes[region]

    def _node(self, region: Region) -> Node:
        module = self.module(region.path)
        mentions = module.mentions(region)
        node = Node(roles=self.hints.roles(mentions) | module.commented_roles(region))
        if module.is_class(region):
            node.callees += module.members.get(region, ())
        for dotted in sorted(mentions.reads):
            for target in self.targets(region, dotted):
                self._add(node, target)
        node.is_computed = not _REFLECTION.isdisjoint(node.libraries) or any(
            name.startswith("sys.modules") for name in node.libraries
        )
        node.is_computed |= bool(region.column) and "builtins.locals" in node.libraries
        for dotted in sorted(filter(None, mentions.searched)):
            for target in self.targets(region, dotted):
                node.is_computed |= isinstance(target, Module)
                if isinstance(target, External):
                    node.traits |= self.library.function(f"{target.name}.*")
        methods = self._methods_of_imports(module) if mentions.attributes else {}
        for name in mentions.attributes.intersection(methods):
            node.traits |= methods[name] & MAKES_DATA
        if Trait.MAKES_TEST_DATA in node.traits:
            node.roles.add("test")
        if Trait.MAKES_OTHER_DATA in node.traits:
            node.roles.add("validation")
        return node

    def _add(self, node: Node, target: Target) -> None:
        if isinstance(target, External):
            node.libraries.add(target.name)
            node.traits |= self.library.function(target.name)
        elif isinstance(target, Module):
            node.modules.add(target.path)
        elif isinstance(target, Unreadable):
            node.is_unreadable = True
        elif target.kind == "variable":
            node.variables.add((target.path, target.name.partition(".")[0]))
            if "." in target.name:  # A class's own variable.
                owners = self.module(target.path).definitions
                node.callees += owners.get(target.name.partition(".")[0], ())
        else:
            node.callees.append(Region(target.path, target.line))

    def _methods_of_imports(self, module: ModuleSummary) -> dict[str, Trait]:
        """An object's kind is not known here, so any library that the file imports may have it."""
        if module.path not in self._data_methods:
            found = self._data_methods[module.path] = {}
            imports = [each for group in module.imports.values() for each in group]
            for top in {"", *(each.module.partition(".")[0] for each in imports if not each.level)}:
                for name, traits in self.library.data_methods(top).items():
                    found[name] = found.get(name, Trait.NONE) | traits
        return self._data_methods[module.path]

    def targets(self, region: Region, dotted: str) -> Targets:
        """What a dotted name in the region may refer to."""
        name, _, rest = dotted.partition(".")
        module = self.module(region.path)
        scope = None if region.column else region
        while scope is not None:
            mentions = module.mentions(scope)
            if name in mentions.imports:
                return tuple(self._imported(region.path, mentions.imports[name], rest))
            if name in mentions.binds and not module.is_class(scope):
                return (Symbol(ENCLOSING, name, scope.line, "variable"),)
            scope = module.owners.get(scope)
        key = region.path, dotted
        if key not in self._targets:
            self._targets[key] = tuple(self._global(module, name, rest))
        return self._targets[key]

    def _global(self, module: ModuleSummary, name: str, rest: str) -> Iterator[Target]:
        """A file's own names need no resolving, which spares a lone script astroid."""
        found = list(self._imported(module.path, module.imports.get(name, set()), rest))
        for region in module.definitions.get(name, ()):
            if module.is_class(region):
                cls = Symbol(module.path, name, region.line, "class")
                found += [cls, *(self.resolver.attribute(cls, rest) if rest else ())]
            else:
                found.append(Symbol(module.path, name, region.line, "function"))
        is_assigned = name in module.variables
        if not found and not is_assigned and hasattr(builtins, name):
            found.append(External(f"builtins.{name}.{rest}".rstrip(".")))
        elif not found or is_assigned:
            # What the top level does not bind, a function may.
            found.append(Symbol(module.path, name, 0, "variable"))
        if "*" in module.imports and name not in module.definitions:
            starred = self.resolver.resolve(module.path, f"{name}.{rest}".rstrip("."))
            is_builtin = hasattr(builtins, name)
            found += [t for t in starred if not (is_builtin and isinstance(t, External))]
        return iter(dict.fromkeys(found))

    def _imported(self, path: str, imports: set[Import], rest: str) -> Iterator[Target]:
        for each in sorted(imports):
            dotted = ".".join(filter(None, [each.member, rest]))
            yield from self.resolver.resolve_import(path, each.module, each.level, dotted)

    def names_in(self, path: str) -> list[str]:
        """All that a module may have as an attribute, bar what a library's `import *` gives."""
        if path not in self._names:
            names, paths = set(self.resolver.submodules(path)), [path]
            for each in paths:
                if self.regions_of(each):
                    module = self.module(each)
                    names.update(module.definitions, module.variables, module.imports)
                    for star in sorted(module.imports.get("*", ())):
                        source = self.resolver.module(each, star.module, star.level)
                        if isinstance(source, Module) and source.path not in paths:
                            paths.append(source.path)
            self._names[path] = sorted(names - {"*"})
        return self._names[path]

    def regions_of(self, path: str) -> list[Region] | None:
        """All of a module. None if it cannot be read."""
        try:
            return list(self.module(path).nodes) if path.endswith(".py") else []
        except SourceError:
            return None
