"""Collect the changes to a block's statements, and make them with its comments kept."""

from collections import defaultdict
from collections.abc import Sequence

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.block import Block
from flake8_adaptivity.fixes.script import Proposal, Unsafe


def require(condition: object) -> None:
    if not condition:
        raise Unsafe


def statement(text: str) -> cst.SimpleStatementLine:
    return cst.ensure_type(cst.parse_statement(text), cst.SimpleStatementLine)


def without_last_comment(line: cst.BaseStatement) -> cst.BaseStatement:
    return line.with_changes(trailing_whitespace=cst.TrailingWhitespace())


class Edit:
    """`changes` are to any nodes, and `before` and `after` hold new statements by index."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.changes: nodes.Changes = {}
        self.before: dict[int, list[cst.BaseStatement]] = defaultdict(list)
        self.after: dict[int, list[cst.BaseStatement]] = defaultdict(list)
        self._removed: dict[int, bool] = {}
        self._names: list[str] = []

    def name(self, wanted: str) -> str:
        self._names.append(self.block.script.unused_name(wanted, self._names))
        return self._names[-1]

    def remove(self, at: int, keep_comments: bool = True) -> None:
        """Comments that are kept go above the next statement."""
        self._removed[at] = keep_comments

    def import_before(self, function: cst.BaseExpression, at: int, used: int) -> None:
        """Move up the import of a function that statement `used` calls, for statement `at`."""
        name, lines = nodes.root(function), self.block.lines
        for index in range(at, used):
            if name in self.block.writes(index, index + 1):
                require(isinstance(nodes.only_statement(lines[index]), cst.Import | cst.ImportFrom))
                if index not in self._removed and name not in self.block.writes(0, at):
                    self.before[at].insert(0, lines[index].with_changes(leading_lines=[]))
                    self.changes[lines[index]] = without_last_comment
                    self.remove(index)
                return

    def proposal(self, title: str) -> Proposal:
        changes = {**self.changes, self.block.node: self._rebuilt}
        return Proposal(title, nodes.changed(self.block.script.module, changes))

    def _rebuilt(self, body: cst.Module | cst.IndentedBlock) -> cst.CSTNode:
        lines: list[cst.BaseStatement] = []
        left: list[cst.EmptyLine] = []
        for at, line in enumerate(body.body):
            above = _above(line)
            new = list(self.before[at])
            if at not in self._removed:
                if new and not any(map(_above, new)):
                    # What is added for a statement goes under that statement's comment.
                    new[0] = new[0].with_changes(leading_lines=above)
                    line = line.with_changes(leading_lines=[])
                new.append(line)
            elif self._removed[at]:
                comment = cst.ensure_type(line, cst.SimpleStatementLine).trailing_whitespace.comment
                left += [*above, *([cst.EmptyLine(comment=comment)] if comment else [])]
            new += self.after[at]
            if new and left:
                is_spaced = _above(new[0]) and not any(each.comment for each in left)
                new[0] = new[0].with_changes(
                    leading_lines=[*([] if is_spaced else left), *_above(new[0])]
                )
                left = []
            lines += new
        return body.with_changes(body=lines, footer=[*left, *body.footer])


def _above(line: cst.CSTNode) -> Sequence[cst.EmptyLine]:
    return getattr(line, "leading_lines", ())
