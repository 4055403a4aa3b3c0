"""Find the variables that carry no value out of a block, as is true of most that lowering makes."""

from collections import defaultdict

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
    variables,
)


class Scopes:
    """A variable is local if each read of it follows a write in the same block or in one around it.

    It then belongs to the outermost such block, and none of its values passes that block's end.
    `local` has those variables by the block's owner, and `reads` what each command reads.
    """

    def __init__(self, program: Program) -> None:
        self.reads = [variables(expression_of(command)) for command in program.commands]
        self._set_first: dict[Command | Procedure | None, list[str]] = defaultdict(list)
        self._not_local: set[str] = set()
        self._writes: dict[Procedure, set[str]] = {}
        self._block(program.body, None, set(), set())
        self.local = {
            owner: [name for name in names if name not in self._not_local]
            for owner, names in self._set_first.items()
            if owner is not None
        }

    def _block(
        self, block: Block, owner: Command | Procedure | None, is_set: set[str], writes: set[str]
    ) -> None:
        """`is_set` has what the blocks around it have written, and `writes` gains what it may."""
        own = []
        for command in block:
            for name in self.reads[command.label]:
                if name not in is_set:
                    self._not_local.add(name)
            if isinstance(command, (Assign, Query)):
                if command.target not in is_set:
                    is_set.add(command.target)
                    own.append(command.target)
            elif isinstance(command, If):
                self._block(command.then, command, is_set, writes)
                self._block(command.otherwise, command, is_set, writes)
            elif isinstance(command, While):
                self._block(command.body, command, is_set, writes)
            elif isinstance(command, Call):
                inner = self._written_by(command.procedure)
                self._not_local |= is_set & inner
                writes |= inner
        if own:
            is_set.difference_update(own)
            writes.update(own)
            self._set_first[owner] += own

    def _written_by(self, procedure: Procedure) -> set[str]:
        if procedure not in self._writes:
            self._writes[procedure] = set()
            self._block(procedure.body, procedure, set(), self._writes[procedure])
        return self._writes[procedure]
