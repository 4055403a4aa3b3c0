"""Lower a block of statements by their syntax forms, with its branches, loops and exits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import Expr, Var, op
from flake8_adaptivity.lower.calls import inlining
from flake8_adaptivity.lower.domain.frames import LoopExits
from flake8_adaptivity.lower.domain.operands import Operand, scalar
from flake8_adaptivity.lower.emit.builder import Flag
from flake8_adaptivity.lower.expressions import operators
from flake8_adaptivity.lower.operations import loops, raising
from flake8_adaptivity.lower.statements import (
    assignments,
    definitions,
    exceptions,
    imports,
    worklists,
)
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

_LONGEST_COMPLAINT = 3
# The functions of `sys` and of argparse that end the run.
_ENDINGS = ("exit", "quit", "error")


def block(m: Interpreter, statements: list[tree.Statement], last: bool = False) -> None:
    """`last` says that the function ends with the block, so that a return needs no flag."""
    frame = m.frame
    for statement in statements:
        if m.builder.region.dead:
            return
        if frame.model is None:
            frame.span = statement.span
        at_end = last and statement is statements[-1]
        match statement:
            case tree.Assign():
                assignments.assignment(m, statement)
            case tree.If():
                _if(m, statement, at_end)
            case tree.Loop():
                _loop(m, statement)
            case tree.Exit():
                _exit(m, statement, at_end)
            case tree.Define():
                definitions.define(m, statement)
            case tree.Import():
                imports.bind_import(m, statement)
            case tree.Try():
                exceptions.try_statement(m, statement)
            case tree.With():
                exceptions.with_statement(m, statement)
            case tree.Delete():
                assignments.delete(m, statement.target)


def _if(m: Interpreter, statement: tree.If, last: bool) -> None:
    test, then = statement.test, statement.then
    # Nesting the tests of `a and b` lets what `a` says of a counter hold in the branch.
    if not statement.otherwise and isinstance(test, tree.Operation) and test.operator == "and":
        test, rest = test.operands
        then = [tree.If(statement.span, rest, then, [])]
    run = m.project.run
    before = len(run.consulted)
    outcome = operators.test(m, test)
    if outcome.known and run.consulted and m.frame.model is None:
        taken, other = (then, statement.otherwise)[:: 1 if outcome.known.value else -1]
        if run.consulted[before:] and _gives_up(taken):
            # No run gets past this with the defaults, so these options are in effect required.
            run.open_options.update(run.consulted[before:])
            outcome = scalar()
        elif other:
            if tested := run.consulted[before:]:
                run.hidden_by.update(dict.fromkeys(other, tested))
            if m.frame.module is m.checked_module:
                run.ruled_out[other[0]] = other
    if _only_checks(m, statement):
        return
    if outcome.known:
        block(m, then if outcome.known.value else statement.otherwise, last)
    else:
        m.branch(
            outcome.expr, lambda: block(m, then, last), lambda: block(m, statement.otherwise, last)
        )


def _gives_up(statements: list[tree.Statement]) -> bool:
    """Whether a block does no more than say why it ends the run."""
    last = statements[-1] if 0 < len(statements) <= _LONGEST_COMPLAINT else None
    if isinstance(last, tree.Assign) and isinstance(last.value, tree.Call) and not last.targets:
        callee = last.value.callee
        name = callee.name if isinstance(callee, tree.Attribute) else getattr(callee, "id", "")
        return name in _ENDINGS
    return isinstance(last, tree.Exit) and last.kind == "raise"


def _only_checks(m: Interpreter, statement: tree.If) -> bool:
    """Whether this is an `assert` or the like, which can only end the run, and so picks nothing."""
    inside = statement.then + statement.otherwise
    raises = len(inside) == 1 and isinstance(inside[0], tree.Exit) and inside[0].kind == "raise"
    return raises and not raising.raise_counts(m)


def _exit(m: Interpreter, statement: tree.Exit, last: bool) -> None:
    frame = m.frame
    if statement.kind == "raise":
        given = statement.value and m.eval(statement.value)
        raising.throw(m, given or frame.handling or scalar())
    elif statement.kind == "return":
        assert statement.value is not None
        value = m.eval(statement.value)
        m.write(frame.obj, inlining.RETURN, value)
        is_out = frame.activation.caller is None or (frame.caller and frame.caller.model)
        if is_out and frame.function and frame.model is None:
            m.hooks.on_return(m, frame.function, value)
        if not last and frame.returned is not None:
            m.builder.leave(frame.returned, m.origin)
    elif frame.loops:
        leave, skip = frame.loops[-1]
        m.builder.leave(skip if skip and statement.kind == "continue" else leave, m.origin)


def _iteration(m: Interpreter, body: list[tree.Statement], leave: Flag) -> None:
    skip = m.builder.flag("skipped")
    m.frame.loops.append(LoopExits(leave, skip))
    with m.builder.catching(skip):
        block(m, body)
    m.frame.loops.pop()


def _loop(m: Interpreter, statement: tree.Loop) -> None:
    builder = m.builder
    leave = builder.flag("broke")
    with builder.catching(leave, lower=False):
        if statement.resumed is not None:
            _iteration(m, statement.resumed, leave)
        if not builder.region.dead:
            (_while if statement.target is None else _for)(m, statement, leave)
    if not leave.name:
        block(m, statement.otherwise)
    elif statement.otherwise:
        m.branch(Var(leave.name), lambda: None, lambda: block(m, statement.otherwise))
    builder.lower_flag(leave)


def _conjuncts(test: tree.Expression) -> list[tree.Expression]:
    if isinstance(test, tree.Operation) and test.operator == "and":
        return [part for operand in test.operands for part in _conjuncts(operand)]
    return [test]


def _while(m: Interpreter, statement: tree.Loop, leave: Flag) -> None:
    builder, frame = m.builder, m.frame
    ended = builder.flag("ended")

    def iteration(tests: list[Expr]) -> None:
        if frame.model is None:
            frame.span = statement.span
        start = builder.emitted
        for conjunct in _conjuncts(statement.source):
            outcome = operators.test(m, conjunct)
            if builder.emitted == start:
                tests.append(outcome.expr)
            else:
                m.branch(op("not", outcome.expr), lambda: builder.leave(ended, m.origin), lambda: 0)
            if outcome.known and not outcome.known.value:
                return
        if worklist:
            worklist.take()
        _iteration(m, statement.body[bool(worklist) :], leave)

    with builder.catching(ended):
        worklist = worklists.find(m, statement)
        inside = f"the loop inside {frame.calling or 'a library'}()"
        lowered = loops.loop(m, statement, iteration, inside if frame.model else "the while loop")
        if worklist:
            worklist.finish(lowered)


def _for(m: Interpreter, statement: tree.Loop, leave: Flag) -> None:
    frame, target = m.frame, statement.target
    assert target is not None
    # A generator that is resumed goes on with the iterable that it had.
    key = f"<items {(statement.original or statement).span[1:3]}>"
    source = m.read_present(frame.obj, key) if statement.original else None
    resumed = source is not None
    if source is None:
        source = m.eval(statement.source)
        if frame.on_yield is not None:
            m.write(frame.obj, key, source)

    def visit(item: Operand) -> None:
        with m.running(frame, m.context):
            if frame.model is None:
                frame.span = statement.span
            frame.iterable = None
            assignments.assign(m, target, item, in_loop=True)
            _iteration(m, statement.body, leave)
            frame.iterable = statement.source

    frame.iterable = statement.source
    m.iterate(source, statement, visit, from_anywhere=resumed)
    frame.iterable = None
