"""Leaving out the merges of local variables changes no command's reaching definitions."""

import random

from flake8_adaptivity.analysis.dependence import flow
from flake8_adaptivity.analysis.dependence.scopes import Scopes
from flake8_adaptivity.language.nodes import (
    TRUE,
    Assign,
    Call,
    If,
    Procedure,
    Program,
    Var,
    While,
    opaque,
)


def random_program(seed):
    chance, procedures = random.Random(seed), []

    def value():
        return opaque(*map(Var, chance.sample("abcdef", chance.choice([0, 0, 0, 1]))))

    def command(depth):
        kind = chance.randrange(8) if depth else 7
        if kind == 0:
            return If(value(), block(depth - 1), block(depth - 1))
        if kind == 1:
            return While(value(), block(depth - 1))
        if kind == 2:
            procedures.append(Procedure(f"p{len(procedures)}", block(depth - 1)))
        if kind in (2, 3) and procedures:
            return Call(chance.choice(procedures))
        return Assign(chance.choice("abcdef"), value())

    def block(depth):
        return [command(depth) for _ in range(chance.randint(1, 4))]

    return Program(block(3))


def definitions(program):
    """For each read, the commands behind it, through however many merges."""
    built, found = flow.Flow(program), {}
    for command in program.commands:
        for name, vertex in built.reads(command.label).items():
            behind = [vertex]
            for each in behind:
                behind += () if built.command(each) else set(built.data[each]) - set(behind)
            found[command.label, name] = set(filter(built.command, behind))
    return {read: commands for read, commands in found.items() if commands}, len(built.data)


class NoScopes(Scopes):
    def __init__(self, program):
        super().__init__(program)
        self.local = {}


def test_every_read_keeps_its_definitions(monkeypatch):
    programs = [random_program(seed) for seed in range(2000)]
    pruned, few = zip(*map(definitions, programs), strict=True)
    monkeypatch.setattr(flow, "Scopes", NoScopes)
    whole, many = zip(*map(definitions, programs), strict=True)
    assert pruned == whole
    assert sum(few) < sum(many)


def test_a_temporary_deep_in_a_nest_is_never_merged():
    body = [Assign("t", TRUE), Assign("unread", Var("t"))]
    for _ in range(10):
        body = [While(TRUE, [If(TRUE, body, [])])]
    program = Program(body)
    assert len(flow.Flow(program).data) == len(program.commands)
