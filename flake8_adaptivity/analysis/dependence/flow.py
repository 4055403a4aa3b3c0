"""Reaching definitions, and from them the data and control dependence between commands.

Where definitions meet, a merge vertex stands for them all. That keeps the graph about as large
as the program, where an edge for each pair of definition and use would make it quadratic.
A variable that is local to a block gets none outside it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from flake8_adaptivity.analysis import graphs
from flake8_adaptivity.analysis.dependence.effects import Effects
from flake8_adaptivity.analysis.dependence.scopes import Scopes
from flake8_adaptivity.language.nodes import (
    Assign,
    Block,
    Call,
    Command,
    If,
    Procedure,
    Program,
    Query,
    While,
    expression_of,
    inputs_in,
)

if TYPE_CHECKING:
    from networkx import DiGraph

Definitions = dict[str, int | None]

_LARGE_GRAPH = 1000


class Flow:
    """Vertices are the labels of commands, followed by the merge vertices.

    `data` and `control` give the sources of every vertex. `graph` holds only what an answer can
    reach, which is a small part of most programs, and all that the bounds need.
    """

    def __init__(self, program: Program) -> None:
        self.commands = program.commands
        self.flags = program.flags
        built = _Builder(program)
        self.data = built.data
        self.control = built.control
        self.carried_by = built.carried_by
        self.exits = built.exits
        self._names = built.names
        self._queries = [command.label for command in self.commands if isinstance(command, Query)]
        self._edges = built.edges_from(self._queries)

    @cached_property
    def graph(self) -> DiGraph[int]:
        return graphs.digraph(self._queries, zip(*self._edges, strict=True))

    def shrink(self) -> None:
        """Drop a large graph until it is next needed, as it takes several times the memory."""
        if len(self._edges[0]) > _LARGE_GRAPH:
            vars(self).pop("graph", None)
            vars(self).pop("_answer_sources", None)

    def reads(self, label: int) -> dict[str, int]:
        """The definition of each variable that a command reads."""
        return dict(zip(self._names[label], self.data[label], strict=True))

    def command(self, vertex: int) -> Command | None:
        return self.commands[vertex] if vertex < len(self.commands) else None

    def sources(self, vertex: int) -> tuple[int, ...]:
        return self.data[vertex] + self.control[vertex]

    def guards_of(self, vertex: int) -> set[int]:
        """The tests that a vertex runs under, however far out."""
        return graphs.descendants(self._nesting, self.control[vertex]).union(self.control[vertex])

    def descendants(self, queries: Iterable[int]) -> set[int]:
        """The vertices that depend on one of the queries, by one edge or more."""
        return graphs.descendants(self.graph, queries)

    def ancestors(self, ends: Iterable[int]) -> set[int]:
        """The vertices that hold an answer, and on which one of the ends depends."""
        return graphs.ancestors(self.graph, ends)

    def data_ancestors(self, ends: Iterable[int], without: Iterable[int] = ()) -> set[int]:
        """The vertices whose values carry an answer into an end, not by way of `without`."""
        return graphs.descendants(graphs.without(self._answer_sources, without), ends)

    @cached_property
    def _answer_sources(self) -> DiGraph[int]:
        """From each vertex that holds an answer, an edge to each such vertex that it reads."""
        inside = set(self.graph)
        edges = ((v, source) for v in self.graph for source in self.data[v] if source in inside)
        return graphs.digraph((), edges)

    def backward_slice(self, ends: Iterable[int]) -> set[int]:
        """All that the ends depend on, whether or not it holds an answer."""
        edges = ((v, source) for v in range(len(self.data)) for source in self.sources(v))
        return graphs.descendants(graphs.digraph((), edges), ends)

    def data_slice(self, ends: Iterable[int]) -> set[int]:
        """All whose values go into the ends, whether or not it holds an answer."""
        return graphs.descendants(self._data_sources, ends)

    @cached_property
    def _data_sources(self) -> DiGraph[int]:
        return graphs.digraph((), ((v, s) for v, sources in enumerate(self.data) for s in sources))

    def edges_within(self, vertices: set[int]) -> list[tuple[int, int]]:
        users = self.graph.successors
        return [(v, user) for v in sorted(vertices) for user in users(v) if user in vertices]

    @cached_property
    def inputs(self) -> set[str]:
        """The inputs that the program reads."""
        return {text for command in self.commands for text in inputs_in(expression_of(command))}

    @cached_property
    def _nesting(self) -> DiGraph[int]:
        """An edge from each test, call or procedure to those that it runs directly under."""
        guards = set().union(*self.control)
        return graphs.digraph((), ((v, outer) for v in guards for outer in self.control[v]))


class _Builder:
    def __init__(self, program: Program) -> None:
        count = len(program.commands)
        # The variables that a vertex reads, their definitions, and the tests that it runs under.
        # A file's graphs all live until its rules have run, and tuples take half the memory.
        self.names: list[tuple[str, ...]] = [()] * count
        self.data: list[tuple[int, ...]] = [()] * count
        self.control: list[tuple[int, ...]] = [()] * count
        self.users: dict[int, list[int]] = defaultdict(list)
        # The merge vertices at which a value passes from one turn of a loop to the next.
        self.carried_by: dict[int, While] = {}
        # By the label of a loop or a call: the merge vertex of each variable that it hands on.
        self.exits: dict[int, dict[str, int]] = {}
        scopes = Scopes(program)
        self._reads, self._effects = scopes.reads, Effects(scopes.local)
        self._procedures: dict[Procedure, tuple[int, dict[str, int], dict[str, int]]] = {}
        self._block(program.body, {}, ())

    def edges_from(self, starts: list[int]) -> tuple[list[int], list[int]]:
        """The tails and the heads of the edges that lead on from the starts, however far."""
        tails: list[int] = []
        heads: list[int] = []
        pending = list(starts)
        while pending:
            vertex = pending.pop()
            users = self.users.pop(vertex, ())
            tails += [vertex] * len(users)
            heads += users
            pending += users
        return tails, heads

    def _merge(self, *sources: int | None) -> int:
        vertex = len(self.data)
        self.data.append(())
        self.control.append(())
        for source in sources:
            self._link(self.data, source, vertex)
        return vertex

    def _link(self, kind: list[tuple[int, ...]], source: int | None, target: int) -> None:
        if source is not None and source != target:
            kind[target] += (source,)
            self.users[source].append(target)

    def _read(self, command: Command, reaching: Definitions, guards: tuple[int, ...]) -> None:
        label, users, names, sources = command.label, self.users, [], []
        self.control[label] = guards
        if guards:
            users[guards[0]].append(label)
        for name in self._reads[label]:
            definition = reaching.get(name)
            if definition is not None:
                names.append(name)
                sources.append(definition)
                users[definition].append(label)
        if names:
            self.names[label], self.data[label] = tuple(names), tuple(sources)

    def _block(self, block: Block, reaching: Definitions, guards: tuple[int, ...]) -> None:
        for command in block:
            if isinstance(command, While):
                self._loop(command, reaching, guards)
                continue
            self._read(command, reaching, guards)
            if isinstance(command, (Assign, Query)):
                reaching[command.target] = command.label
            elif isinstance(command, If):
                self._branch(command, reaching)
            elif isinstance(command, Call):
                self._call(command, reaching)

    def _branch(self, command: If, reaching: Definitions) -> None:
        before = {name: reaching.get(name) for name in self._effects.writes(command)}
        self._block(command.then, reaching, (command.label,))
        after_then = {name: reaching.get(name) for name in before}
        reaching.update(before)
        self._block(command.otherwise, reaching, (command.label,))
        for name, first in after_then.items():
            second = reaching[name]
            if first is not None:
                reaching[name] = first if second is None else self._merge(first, second)

    def _loop(self, loop: While, reaching: Definitions, guards: tuple[int, ...]) -> None:
        heads = {name: self._merge(reaching.get(name)) for name in self._effects.writes(loop)}
        self.exits[loop.label] = heads
        self.carried_by.update(dict.fromkeys(heads.values(), loop))
        reaching.update(heads)
        self._read(loop, reaching, guards)
        self._block(loop.body, reaching, (loop.label,))
        for name, head in heads.items():
            self._link(self.data, reaching[name], head)
        reaching.update(heads)

    def _call(self, call: Call, reaching: Definitions) -> None:
        procedure = call.procedure
        if procedure not in self._procedures:
            entry = self._merge()
            inputs = {name: self._merge() for name in self._effects.inputs(procedure)}
            inside: Definitions = dict(inputs)
            self._block(procedure.body, inside, (entry,))
            outputs = {name: self._merge(inside[name]) for name in self._effects.writes(procedure)}
            self._procedures[procedure] = entry, inputs, outputs
        entry, inputs, outputs = self._procedures[procedure]
        self._link(self.control, call.label, entry)
        for name, vertex in inputs.items():
            self._link(self.data, reaching.get(name), vertex)
        self.exits[call.label] = outputs
        reaching.update(outputs)
