"""What a rewrite is given, and what it gives back."""

import ast
import builtins
import keyword
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from itertools import count
from typing import NamedTuple

import libcst as cst
from libcst import metadata

from flake8_adaptivity.results import Location
from flake8_adaptivity.sources.source import Source


class Unsafe(Exception):
    """A way of fixing cannot be shown to be right. The message says why."""


class Proposal(NamedTuple):
    """The whole module after a rewrite. `title` is one imperative line, with no full stop.

    One that only `prepares` for another changes no result, and is no fix by itself.
    """

    title: str
    module: cst.Module
    prepares: bool = False


class Script:
    """The tree of a script, or of a notebook's code cells joined, with libcst's metadata.

    Lines end in a bare line feed. A magic or a shell line is `pass` or `get_ipython()`, and a
    proposal that changes one is dropped. The metadata is for the nodes of `module` alone.
    `foreign` has the names that come from elsewhere unseen, as through a star import.
    `imported` gives the function or the class of the project that a dotted name stands for.
    """

    def __init__(
        self,
        source: Source,
        foreign: Collection[str] = (),
        imported: Callable[[str], ast.stmt | None] = lambda _: None,
    ) -> None:
        self.source = source
        self.imported = imported
        self.module = cst.parse_module(source.text)
        self.wrapper = metadata.MetadataWrapper(self.module, unsafe_skip_copy=True)
        self._foreign = foreign

    @cached_property
    def positions(self) -> Mapping[cst.CSTNode, metadata.CodeRange]:
        return self.wrapper.resolve(metadata.PositionProvider)

    @cached_property
    def parents(self) -> Mapping[cst.CSTNode, cst.CSTNode]:
        return self.wrapper.resolve(metadata.ParentNodeProvider)

    @cached_property
    def scopes(self) -> Mapping[cst.CSTNode, metadata.Scope | None]:
        return self.wrapper.resolve(metadata.ScopeProvider)

    def ancestors(self, node: cst.CSTNode) -> Iterator[cst.CSTNode]:
        """From the node's parent out to the module."""
        while node in self.parents:
            node = self.parents[node]
            yield node

    def code(self, node: cst.CSTNode) -> str:
        return self.module.code_for_node(node)

    def qualified_names(self, node: cst.CSTNode) -> set[str]:
        """What a name, an attribute or a call's function may be, with imports spelled out."""
        scope = self.scopes.get(node)
        return {each.name for each in scope.get_qualified_names_for(node)} if scope else set()

    def line_of(self, location: Location) -> int | None:
        """The location's line in `module`. None if it lies in another file."""
        return self.source.line_of(location)

    def node_at(self, location: Location) -> cst.CSTNode | None:
        """The innermost expression or statement that holds the location, if it is in this file.

        A location ends with its first line, so one that runs to the end of that line gives the
        node that starts there and goes on, such as a call of several lines or a `for`.
        """
        line = self.line_of(location)
        if line is None:
            return None
        shift = self.source.cell_lines[line - 1].shift if self.source.cell_lines else 0
        text = self.source.lines[line - 1]
        first = max(location.column - 1 - shift, len(text) - len(text.lstrip()))
        start, end = (line, first), (line, location.end_column - 1 - shift)
        spans = {
            node: ((at.start.line, at.start.column), (at.end.line, at.end.column))
            for node, at in self.positions.items()
            if at.start.line <= line <= at.end.line
            and isinstance(node, cst.BaseExpression | cst.BaseSmallStatement | cst.BaseStatement)
        }
        holding = [node for node, span in spans.items() if span[0] <= start and end <= span[1]]
        # A span of a whole line takes in the comment after the statement.
        holding = [node for node in holding if spans[node][0] == start] or (
            [node for node, span in spans.items() if span[0] == start and _is_statement(node)]
            or holding
        )
        return max(holding, key=lambda node: sum(1 for _ in self.ancestors(node)), default=None)

    def unused_name(self, wanted: str, also: Collection[str] = ()) -> str:
        """`wanted`, or else `wanted_2` and so on. Nothing is reserved: pass others as `also`."""
        names = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
        return next(name for name in names if name not in also and not self.is_taken(name))

    def is_taken(self, name: str) -> bool:
        is_pythons = keyword.iskeyword(name) or hasattr(builtins, name)
        return is_pythons or name in self._names or name in self._foreign

    @cached_property
    def _names(self) -> set[str]:
        """All that is or may be a variable or an attribute. The keyword of a call is neither."""
        found: set[str] = set()
        for node, parent in self.parents.items():
            if isinstance(node, cst.Name):
                is_keyword = isinstance(parent, cst.Arg) and parent.keyword is node
                if not is_keyword:
                    found.add(node.value)
            elif isinstance(node, cst.SimpleString) and node.raw_value.isidentifier():
                found.add(node.raw_value)  # As in `globals()["x"]` or `__all__`.
        # A magic may name a variable, as `%store x` and `!echo $x` do.
        for each, python in zip(self.source.cell_lines, self.source.lines, strict=False):
            if each.text[each.shift :] != python:
                found.update(re.findall(r"\w+", each.text))
        return {unicodedata.normalize("NFKC", name) for name in found}


def _is_statement(node: cst.CSTNode) -> bool:
    return isinstance(node, cst.BaseSmallStatement | cst.BaseStatement)
