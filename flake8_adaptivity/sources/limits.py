"""Limits on the size and shape of code. They are checked first, for libcst can crash past them."""

import ast
import re
from collections.abc import Container

from flake8_adaptivity.sources.source import SourceError

MOST_LINES = 100_000
DEEPEST_NESTING = 400
_LEVELS_OF_A_FOR_CLAUSE = 10
# `[]` counts three levels, and nothing is denser. So most lines are too short to need a walk.
_MOST_LEVELS_PER_CHARACTER = 2
_LONGEST_UNPARSED_CHAIN = 10_000


def is_shallow(text: str) -> bool:
    """Whether libcst can bear a text of which Python gives no tree. Strings count as code."""
    chains, length = [0], text.count("elif")
    for token in re.findall(r"\w+|\\\n|[^ \t]", text):
        if token in ")]}" and len(chains) > 1:
            length -= chains.pop()
        elif token == "," or (token == "\n" and len(chains) == 1):
            length, chains[-1] = length - chains[-1], 0
        elif token in "([{":
            chains.append(0)
        else:
            length, chains[-1] = length + 1, chains[-1] + 1
        if length > _LONGEST_UNPARSED_CHAIN or len(chains) > DEEPEST_NESTING:
            return False
    return True


def check_shape(root: ast.AST, skip: Container[ast.AST]) -> None:
    """Raise SourceError if the tree is too deep. The `skip` nodes are left out."""
    pending = [(root, 0)]
    while pending:
        node, depth = pending.pop()
        if isinstance(node, ast.stmt | ast.expr) and node.lineno == node.end_lineno:
            width = (node.end_col_offset or DEEPEST_NESTING) - node.col_offset
            if depth + _MOST_LEVELS_PER_CHARACTER * (width + 1) <= DEEPEST_NESTING:
                continue
        depth += _extra_depth(node)
        if depth > DEEPEST_NESTING:
            raise SourceError(f"its code nests more than {DEEPEST_NESTING} levels deep")
        pending += [(each, depth + 1) for each in ast.iter_child_nodes(node) if each not in skip]


def _extra_depth(node: ast.AST) -> int:
    """libcst and lowering nest what Python's own tree keeps flat."""
    match node:
        case ast.BoolOp(values=parts) | ast.JoinedStr(values=parts):
            return len(parts)
        case ast.Compare():
            return len(node.ops)
        case ast.Match():
            return len(node.cases)
        case ast.MatchOr():
            return len(node.patterns)
        case ast.With() | ast.AsyncWith():
            return len(node.items)
        case ast.Import():
            return max(alias.name.count(".") for alias in node.names)
        case ast.ImportFrom():
            return (node.module or "").count(".")
        case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
            return sum(_LEVELS_OF_A_FOR_CLAUSE + len(each.ifs) for each in node.generators)
        case ast.List() | ast.Tuple() | ast.Dict() | ast.Set():
            return 2
    return 0
