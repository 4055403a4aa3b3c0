"""Find the variables that live within one block, as most of those that lowering makes do."""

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
    """A variable is local to a block that sets it first, if all other mentions follow within it.

    No value of it passes the block's end, or reaches a later run of the block. `local` has those
    variables by the block's owner, and `reads` what each command reads, by its label.
    """

    def __init__(self, program: Program) -> None:
        self.reads = [variables(expression_of(command)) for command in program.commands]
        # The number of the block that each variable is local to so far. 0 stands for none.
        self._homes: dict[str, int] = {}
        self._owners: list[Command | Procedure | None] = [None]
        self._procedures: set[Procedure] = set()
        self._block(program.body, None, set())
        self.local: dict[Command | Procedure, list[str]] = defaultdict(list)
        for name, home in self._homes.items():
            if (owner := self._owners[home]) is not None:
                self.local[owner].append(name)

    def _block(self, block: Block, owner: Command | Procedure | None, around: set[int]) -> None:
        homes, number = self._homes, len(self._owners)
        self._owners.append(owner)
        around.add(number)
        for command in block:
            for name in self.reads[command.label]:
                if homes.get(name) not in around:
                    homes[name] = 0
            if isinstance(command, (Assign, Query)):
                if homes.setdefault(command.target, number) not in around:
                    homes[command.target] = 0
            elif isinstance(command, If):
                self._block(command.then, command, around)
                self._block(command.otherwise, command, around)
            elif isinstance(command, While):
                self._block(command.body, command, around)
            elif isinstance(command, Call) and command.procedure not in self._procedures:
                self._procedures.add(command.procedure)
                self._block(command.procedure.body, command.procedure, set())
        around.remove(number)
