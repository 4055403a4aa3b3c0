"""Thin a dependency graph until a person can follow it.

A walk may take any edge of a cycle, so in a training loop nearly every edge lies on some longest
walk. We highlight one: the shortest route from each query to the next, by way of the feedback.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from flake8_adaptivity.plurals import counted
from flake8_adaptivity.results import Analysis, Graph

MOST_VERTICES = 14
Pair = tuple[int, int]


class Drawing(NamedTuple):
    analysis: Analysis
    graph: Graph

    @property
    def omission(self) -> str:
        left_out = len(self.analysis.graph.vertices) - len(self.graph.vertices)
        return f"not shown: {counted(left_out, 'line')} on longer routes" if left_out else ""


def drawing_of(analysis: Analysis, *, full: bool = False) -> Drawing:
    """Unless `full`, a large graph keeps only the queries and the routes between them."""
    graph = analysis.graph
    queries = {vertex.label for vertex in graph.vertices if vertex.is_query}
    told = {(s.location.path, s.location.cell, s.location.line) for s in analysis.chain}
    stops = queries | {
        vertex.label
        for vertex in graph.vertices
        if (vertex.location.path, vertex.location.cell, vertex.location.line) in told
    }
    pairs = {(edge.source, edge.target) for edge in graph.edges}
    on_walk = {(edge.source, edge.target) for edge in graph.edges if edge.on_walk}
    if not full:
        # A line that only accumulates, such as `total += x`, makes no round.
        pairs -= {(label, label) for label, _ in pairs if label not in queries}
    walk = _routes(on_walk & pairs, stops)
    walked = _ends(walk) | {v.label for v in graph.vertices if v.is_query and v.on_walk}
    kept = {vertex.label for vertex in graph.vertices}
    if not full and len(kept) > MOST_VERTICES:
        kept = stops | walked | _ends(_routes(pairs, stops))
    with_data = {(edge.source, edge.target) for edge in graph.edges if edge.kind == "data"}
    shown = Graph(
        tuple(replace(v, on_walk=v.label in walked) for v in graph.vertices if v.label in kept),
        tuple(
            replace(edge, on_walk=edge.on_walk and pair in walk)
            for edge in graph.edges
            if (pair := (edge.source, edge.target)) in pairs and kept.issuperset(pair)
            if full or edge.kind == "data" or pair not in with_data
        ),
    )
    return Drawing(analysis, shown)


def _routes(pairs: Set[Pair], stops: Set[int]) -> set[Pair]:
    """The edges of a shortest path from each stop to each that it reaches without a third."""
    following: dict[int, list[int]] = defaultdict(list)
    for source, target in sorted(pairs):
        following[source].append(target)
    paths = [path for stop in stops for path in _paths(stop, following, stops)]
    onward: dict[int, list[int]] = defaultdict(list)
    for path in paths:
        if path[0] != path[-1]:
            onward[path[0]].append(path[-1])
    return {
        pair
        for path in paths
        # A stop's own loop adds nothing if a route through other stops comes back to it.
        if path[0] != path[-1] or not _paths(path[0], onward, {path[0]})
        for pair in pairwise(path)
    }


def _paths(start: int, following: Mapping[int, list[int]], stops: Set[int]) -> list[list[int]]:
    found: list[list[int]] = []
    seen, pending = set(), deque([[start]])
    while pending:
        path = pending.popleft()
        for target in following.get(path[-1], ()):
            if target not in seen:
                seen.add(target)
                (found if target in stops else pending).append([*path, target])
    return found


def _ends(pairs: Iterable[Pair]) -> set[int]:
    return {label for pair in pairs for label in pair}
