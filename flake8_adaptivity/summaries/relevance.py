"""Which functions of the checked file may reach a holdout. It errs towards yes."""

from collections.abc import Callable, Collection, Hashable, Iterator

import networkx as nx

from flake8_adaptivity.summaries.callgraph import ENCLOSING, CallGraph
from flake8_adaptivity.summaries.modules import ModuleSummary, Region
from flake8_adaptivity.summaries.registrations import Registrations

_HOLDOUT = "a holdout"


class Search:
    """`path` is the checked file. What one search learns of the project serves the next."""

    def __init__(self, calls: CallGraph, registrations: Registrations, path: str) -> None:
        self.calls = calls
        self.checked = calls.module(path)
        self.registrations = registrations
        self._known: dict[Hashable, Collection[Hashable]] = {}
        self.setters: dict[str, list[Region]] = {}
        for region in self.checked.statements:
            for name in self.checked.mentions(region).stored_attributes:
                self.setters.setdefault(name, []).append(region)

    def reaching(
        self, starts: Collection[Region], has_holdout: Callable[[Region], bool]
    ) -> set[Region]:
        """Those of the regions from which one that `has_holdout` may be reached.

        Besides calls, that goes by way of the variables that functions share, and of `self`.
        """
        found: dict[Hashable, Collection[Hashable]] = {_HOLDOUT: ()}
        pending: list[Hashable] = list(starts)
        while pending:
            if (vertex := pending.pop()) not in found:
                # What lies behind a region with a holdout need not be read.
                is_source = isinstance(vertex, Region) and has_holdout(vertex)
                found[vertex] = [_HOLDOUT] if is_source else self._successors(vertex)
                pending += found[vertex]
        if not any(_HOLDOUT in each for each in found.values()):
            return set()
        reaching = nx.ancestors(nx.DiGraph(found), _HOLDOUT)
        return {region for region in starts if region in reaching}

    def _successors(self, vertex: Hashable) -> Collection[Hashable]:
        if vertex not in self._known:
            self._known[vertex] = dict.fromkeys(self._of_vertex(vertex)).keys()
        return self._known[vertex]

    def _of_vertex(self, vertex: Hashable) -> Iterator[Hashable]:
        if isinstance(vertex, Region):
            yield from self._of_region(vertex)
        elif isinstance(vertex, tuple):
            # Whatever uses a module's variable may put something into it.
            path, name = vertex
            module = self.calls.module(path)
            yield from module.users.get(name, ())
            yield from module.registered.get(name, ())
            yield from self._registered(module, name)
            if module is not self.checked:
                yield from self.checked.users.get(name, ())
                yield from self.checked.registered.get(name, ())

    def _of_region(self, region: Region) -> Iterator[Hashable]:
        node, module = self.calls.node(region), self.calls.module(region.path)
        yield from node.callees
        yield from (each for each in node.variables if each[0] != ENCLOSING)
        for path in sorted(node.modules):
            regions = self.calls.regions_of(path)
            yield from [_HOLDOUT] if regions is None else regions
        attributes = module.mentions(region).attributes
        if "__subclasses__" in attributes:
            for path in self.registrations.mentioning("class"):
                yield from self.calls.regions_of(path) or ()
        if node.is_unreadable:
            yield _HOLDOUT
        for name in self.setters.keys() & attributes:
            yield from self.setters[name]
        owner = module.owners.get(region)
        if owner is not None and module.is_class(owner):
            yield owner
        # A decorator may keep what it is given, and a base class stands for those that derive.
        name = module.name(region)
        for each in {module, self.checked} if name else ():
            yield from each.registered.get(name, ())
        if module.is_class(region):
            yield from (r for r in module.users.get(name, ()) if r.column)
        yield from self._registered(module, name)

    def _registered(self, module: ModuleSummary, name: str) -> Iterator[Region]:
        if module is not self.checked and name in module.registries:
            for regions in self.registrations.into(module.path).values():
                yield from regions
