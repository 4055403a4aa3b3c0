"""Which variables a block may write, and which it may need from before it."""

from collections.abc import Mapping

from flake8_adaptivity.language.nodes import (
    Assign,
    Block,
    Call,
    Command,
    If,
    Procedure,
    Query,
    While,
    expression_of,
    variables,
)


class Effects:
    """Remembers its answers, so that asking at every level of a nest stays cheap.

    What is `local` to a command or a procedure is left out of its writes.
    """

    def __init__(self, local: Mapping[Command | Procedure, list[str]] | None = None) -> None:
        self._local = local or {}
        self._writes: dict[Command | Procedure, dict[str, None]] = {}
        self._exposed: dict[Procedure, tuple[list[str], set[str]]] = {}

    def writes(self, owner: If | While | Procedure) -> dict[str, None]:
        if owner not in self._writes:
            found: dict[str, None] = {}
            for command in owner.then + owner.otherwise if isinstance(owner, If) else owner.body:
                if isinstance(command, (Assign, Query)):
                    found[command.target] = None
                elif isinstance(command, (If, While)):
                    found.update(self.writes(command))
                elif isinstance(command, Call):
                    found.update(self.writes(command.procedure))
            for name in self._local.get(owner, ()):
                found.pop(name, None)
            self._writes[owner] = found
        return self._writes[owner]

    def inputs(self, procedure: Procedure) -> list[str]:
        """The variables whose earlier values a procedure may read, or leave in place."""
        return self._summary(procedure)[0]

    def _summary(self, procedure: Procedure) -> tuple[list[str], set[str]]:
        if procedure not in self._exposed:
            needed: dict[str, None] = {}
            written = self._scan(procedure.body, set(), needed)
            needed.update((name, None) for name in self.writes(procedure) if name not in written)
            self._exposed[procedure] = list(needed), written
        return self._exposed[procedure]

    def _scan(self, block: Block, written: set[str], needed: dict[str, None]) -> set[str]:
        for command in block:
            reads = variables(expression_of(command))
            if isinstance(command, Call):
                reads = self.inputs(command.procedure)
            needed.update((name, None) for name in reads if name not in written)
            if isinstance(command, (Assign, Query)):
                written.add(command.target)
            elif isinstance(command, If):
                then = self._scan(command.then, set(written), needed)
                written = then & self._scan(command.otherwise, written, needed)
            elif isinstance(command, While):
                self._scan(command.body, set(written), needed)
            elif isinstance(command, Call):
                written |= self._summary(command.procedure)[1]
        return written
