"""Change the arguments of a call, and keep its layout."""

from collections.abc import Sequence

import libcst as cst

from flake8_adaptivity.fixes.steering.edits import Edits

_Space = cst.BaseParenthesizableWhitespace
_Break = cst.ParenthesizedWhitespace


def give(argument: cst.Arg, code: str, edits: Edits) -> None:
    edits.change(argument, value=cst.parse_expression(code))


def add_arguments(call: cst.Call, edits: Edits, added: Sequence[str]) -> None:
    """Each is code, such as `seed=0`. They go on new lines if the others have a line each."""
    parsed = cst.parse_expression(f"f({', '.join(added)})")
    assert isinstance(parsed, cst.Call)
    new = [each.with_changes(comma=cst.MaybeSentinel.DEFAULT) for each in parsed.args]
    if not call.args:
        edits.change(call, args=new)
        return
    *others, last = (each.with_changes(**edits.changes.get(each, {})) for each in call.args)
    gap = _space_after(others[-1]) if others else call.whitespace_before_args
    end, is_closed = _space_after(last), isinstance(last.comma, cst.Comma)
    first = between = _uncommented(gap) if isinstance(gap, _Break) else cst.SimpleWhitespace(" ")
    if isinstance(end, _Break) and end.first_line.comment:  # It stays with its argument.
        below = between if isinstance(between, _Break) else _uncommented(end)
        first = below.with_changes(first_line=end.first_line)
        end = end.with_changes(first_line=cst.TrailingWhitespace())
    listed = [_followed_by(last, first), *(_followed_by(each, between) for each in new[:-1])]
    closed, unclosed = _followed_by(new[-1], end), new[-1].with_changes(whitespace_after_arg=end)
    edits.change(call, args=[*others, *listed, closed if is_closed else unclosed])


def _space_after(argument: cst.Arg) -> _Space:
    comma = argument.comma
    return comma.whitespace_after if isinstance(comma, cst.Comma) else argument.whitespace_after_arg


def _uncommented(space: _Break) -> _Break:
    return space.with_changes(first_line=cst.TrailingWhitespace(), empty_lines=[])


def _followed_by(argument: cst.Arg, space: _Space) -> cst.Arg:
    comma = cst.Comma(whitespace_after=space)
    return argument.with_changes(comma=comma, whitespace_after_arg=cst.SimpleWhitespace(""))
