"""Lower assignments of every form."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import FALSE, Const, Op, Var, also, op, opaque, plain_value
from flake8_adaptivity.lower.domain.objects import Container, Instance, List, Module, Opaque, Range
from flake8_adaptivity.lower.domain.operands import Arguments, Operand, any_of, constant, scalar
from flake8_adaptivity.lower.domain.values import ANY, JUST_ABSENT, JUST_SCALAR, LENGTH, join
from flake8_adaptivity.lower.emit.storage import is_librarys
from flake8_adaptivity.lower.expressions import attributes, evaluation, operators, overloads, scopes
from flake8_adaptivity.lower.hooks import Binding
from flake8_adaptivity.lower.operations import containers, members, slices, subscripts
from flake8_adaptivity.syntax import tree

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

_FILLS = ("fill", "fill_", "zero_")


def assignment(m: Interpreter, statement: tree.Assign) -> None:
    if statement.operator:
        _augmented(m, statement)
        return
    if m.policy.no_views and (array := _filled(statement)):
        _start_afresh(m, array)
    if not m.policy.sizes_may_be_rough and (branch := _as_branch(statement)):
        m.exec_block([branch])
        return
    if not statement.targets:
        m.frame.discarded = statement.value
    value = m.eval(statement.value)
    if m.frame.model is None:
        m.frame.span = statement.span
    if len(statement.targets) > 1:
        value = m.to_temporary(value)
    for target in statement.targets:
        assign(m, target, value)


def _as_branch(statement: tree.Assign) -> tree.If | None:
    """`a, b = (c, d) if test else (e, f)`, spelled so that `a` and `b` change together."""
    match statement.targets, statement.value:
        case [tree.Display()], tree.Operation(operator="if", operands=[test, *ways]):
            then, otherwise = (tree.Assign(statement.span, statement.targets, way) for way in ways)
            return tree.If(statement.span, test, [then], [otherwise])
    return None


def _filled(statement: tree.Assign) -> tree.Expression | None:
    """The array that is set to one stated number, as by `x.zero_()`, `x.fill(0)` or `x[:] = 0`."""
    match statement.targets, statement.value:
        case [], tree.Call(callee=tree.Attribute(base=array, name=name), arguments=given):
            is_stated = name in _FILLS and all(isinstance(a.value, tree.Literal) for a in given)
            return array if is_stated else None
        case [tree.Subscript(base=array, index=tree.Operation() as index)], tree.Literal():
            is_whole = subscripts.is_slice(index) and all(
                end is None or (isinstance(end, tree.Literal) and end.value is None)
                for end in index.operands
            )
            return array if is_whole else None
    return None


def _start_afresh(m: Interpreter, array: tree.Expression) -> None:
    """A tally that is reset in place holds none of what was added to it before."""
    root = array
    while isinstance(root, tree.Attribute):
        root = root.base
    if not isinstance(root, tree.Name):
        return
    old = m.eval(array)
    if not old.objects or not all(isinstance(t, Opaque) and not t.parent for t in old.objects):
        return
    for obj in old.objects:
        for key in containers.item_keys(m, obj):
            m.write(obj, key, scalar(), weak=len(old.objects) > 1)
    # It stays the same object, so that its aliases see what is added from now on.
    new = Operand(old.value, opaque())
    if isinstance(array, tree.Attribute):
        attributes.store(m, m.eval(array.base), array.name, new, array)
    elif isinstance(array, tree.Name):
        scopes.store(m, array.id, new)


def assign(m: Interpreter, target: tree.Expression, value: Operand, in_loop: bool = False) -> None:
    if isinstance(target, tree.Name):
        if m.frame.model is None:
            binding = Binding.LOOP_VARIABLE if in_loop else Binding.VARIABLE
            value = m.hooks.on_bind(m, target.id, value, binding)
            value = value if in_loop else _as_input(m, target.id, value)
        scopes.store(m, target.id, value)
    elif isinstance(target, tree.Attribute):
        value, base = m.in_order([lambda: value, lambda: m.eval(target.base)])
        m.hooks.on_store(m, base, target.name, value)
        attributes.store(m, base, target.name, value, target)
    elif isinstance(target, tree.Subscript):
        _store_item(m, target, m.to_temporary(value))
    elif isinstance(target, tree.Display):
        _unpack(m, target, m.to_temporary(value), in_loop)


def _as_input(m: Interpreter, name: str, value: Operand) -> Operand:
    """Let a value from outside, such as parsed options, appear in bounds by its variable's name."""
    obj, builder = value.obj, m.builder
    if not isinstance(obj, Opaque) or obj.parent or obj.summary or name[0] == "<":
        return value
    # In marked code a bound names only what comes from outside: globals, and parsed options.
    outermost = isinstance(m.frame.obj, Module) or obj.defaults is not None
    is_input = m.policy.any_value_may_be_an_input or (outermost and not builder.queries)
    if obj.allocation_scope is not builder.prologue or not is_input:
        return value
    if obj.name in m.input_names or m.input_names.get(name, obj) is not obj:
        return value
    if obj.name and m.frame.caller is not None:
        return value
    obj.name = name
    if isinstance(value.expr, Op) and value.expr.operator != "opaque":
        return value
    if obj.defaults is not None:
        return value
    return Operand(value.value, builder.marked(also(m.input(obj), value.expr), value.expr))


def _store_item(m: Interpreter, target: tree.Subscript, value: Operand) -> None:
    index = target.index
    if isinstance(index, tree.Operation) and subscripts.is_slice(index):
        base, *ends = m.eval_all([target.base, *index.operands])
        m.hooks.on_store(m, base, scalar(), value)
        slices.store_slice(m, base, ends, value, target)
        return
    base, key = m.eval_all([target.base, index])
    m.hooks.on_store(m, base, key, value)
    subscripts.store(m, base, key, m.hooks.on_bind_item(m, key, value), target)


def _unpack(m: Interpreter, target: tree.Display, source: Operand, in_loop: bool) -> None:
    if any(members.is_lazy(m, obj) for obj in source.objects):
        source = containers.collect(m, List, source, target)
    targets = [item for item in target.items if item is not None]
    star = next((at for at, item in enumerate(targets) if evaluation.is_starred(item)), None)
    values = []
    for at in range(len(targets)):
        if at == star:
            values.append(_middle(m, source, at, len(targets) - 1, target))
        elif star is not None and at > star:
            values.append(subscripts.load(m, source, constant(at - len(targets)), target))
        else:
            values.append(containers.nth(m, source, constant(at), (target, at)))
    plain = all(isinstance(item, tree.Name) for item in targets)
    values = values if plain else [m.to_temporary(value) for value in values]
    for item, value in zip(targets, values, strict=True):
        assign(m, item.operands[0] if isinstance(item, tree.Operation) else item, value, in_loop)


def _middle(
    m: Interpreter, source: Operand, start: int, others: int, site: tree.Display
) -> Operand:
    listed = containers.items_of(m, source)
    if listed is not None:
        return containers.build(m, List, listed[start : len(listed) - (others - start)], site)
    result = containers.build(m, List, [], site)
    count = op("max", FALSE, op("-", containers.length(m, source).expr, Const(others)))
    m.write(result.objects[0], ANY, containers.nth(m, source, scalar(), site))
    m.write(result.objects[0], LENGTH, scalar(count), fresh=True)
    return containers.with_known_length(m, result, count) if m.recursion_scope else result


def _augmented(m: Interpreter, statement: tree.Assign) -> None:
    (target,) = statement.targets
    parts: list[tree.Expression] = []
    if isinstance(target, tree.Attribute | tree.Subscript):
        parts = [target.base, *([target.index] if isinstance(target, tree.Subscript) else [])]
    held = [m.to_temporary(each) for each in m.eval_all(parts)]

    def current() -> Operand:
        if isinstance(target, tree.Attribute):
            return attributes.load(m, held[0], target.name, target)
        if isinstance(target, tree.Subscript):
            return subscripts.load(m, held[0], held[1], target)
        return m.eval(target)

    old, amount = m.in_order([current, lambda: m.eval(statement.value)])
    if _is_stepped_anew(m, old):
        old = Operand(join(old.value, JUST_SCALAR), old.expr)
    new = _in_place(m, statement, old, amount)
    if isinstance(target, tree.Attribute):
        m.hooks.on_store(m, held[0], target.name, new)
        attributes.store(m, held[0], target.name, new, target)
    elif isinstance(target, tree.Subscript):
        m.hooks.on_store(m, held[0], held[1], new)
        subscripts.store(m, held[0], held[1], new, target)
    elif isinstance(target, tree.Name):
        scopes.store(m, target.id, new)


def _is_stepped_anew(m: Interpreter, old: Operand) -> bool:
    """Whether this is a counter's value on the first iteration alone. To go by it costs a pass."""
    if old.known is None or old.known.type not in (int, float):
        return False
    variable = plain_value(old.expr)
    return isinstance(variable, Var) and m.builder.predates_iteration(variable.name)


def _in_place(m: Interpreter, statement: tree.Assign, old: Operand, amount: Operand) -> Operand:
    operator = statement.operator
    method = f"__i{overloads.METHODS[operator]}__"
    changed = [obj for obj in old.objects if members.has_method(m, obj, method)]
    results = []
    if changed:
        receiver = Operand(frozenset(changed), old.expr)
        results.append(m.call_method(receiver, method, Arguments([amount]), statement))
    rest = Operand(old.value.difference(changed), old.expr)
    if rest.objects or rest.has_scalars or not changed:
        arrays = [obj for obj in rest.objects if isinstance(obj, (Opaque, Range))]
        unknown = Operand(frozenset(arrays), old.expr)
        listed = [obj for obj in amount.objects if isinstance(obj, Container)]
        # An unknown object may be an array or a list, which others see changed. A counter is not.
        is_counter = amount.integer is not None and not any(map(is_librarys, unknown.objects))
        if not m.policy.no_views and unknown.objects and not is_counter:
            if listed and operator == "+":
                containers.extend(m, unknown, amount, statement)
                return old
            containers.add_dependencies(
                m, unknown, [scalar(op("opaque", *m.reachable_variables(amount)))]
            )
            if all(m.heap.get(obj, LENGTH) for obj in rest.objects) and not rest.has_scalars:
                return old
            result = operators.apply(m, operator, [rest, amount], statement)
            results.append(Operand(result.value | unknown.value, result.expr))
        else:
            results.append(operators.apply(m, operator, [rest, amount], statement))
    return any_of(results)


def delete(m: Interpreter, target: tree.Expression | None) -> None:
    if isinstance(target, tree.Display):
        for item in target.items:
            delete(m, item)
    elif isinstance(target, tree.Name):
        scopes.store(m, target.id, Operand(JUST_ABSENT))
    elif isinstance(target, tree.Attribute):
        base = m.eval(target.base)
        for obj in base.objects:
            m.write(obj, target.name, Operand(JUST_ABSENT, base.expr), len(base.objects) > 1)
    elif isinstance(target, tree.Subscript) and subscripts.is_slice(target.index):
        _store_item(m, target, containers.build(m, List, [], target))
    elif isinstance(target, tree.Subscript):
        base, index = m.eval_all([target.base, target.index])
        if any(
            isinstance(t, Instance) and members.has_method(m, t, "__delitem__")
            for t in base.objects
        ):
            m.call_method(base, "__delitem__", Arguments([index]), target)
        else:
            subscripts.remove(m, base, index)
            m.hooks.on_store(m, base, index, scalar())
