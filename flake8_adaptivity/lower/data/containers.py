"""Lists, tuples, sets, dicts and ranges.

An item whose place is known has a cell of its own; the others share the cell `ANY`.
"""

from __future__ import annotations

from collections.abc import Hashable

from flake8_adaptivity.language.nodes import (
    FALSE,
    TRUE,
    Expr,
    Op,
    Var,
    also,
    either,
    op,
    opaque,
    plain_value,
)
from flake8_adaptivity.lower.calls import dispatch
from flake8_adaptivity.lower.data import subscripts
from flake8_adaptivity.lower.flow import iteration
from flake8_adaptivity.lower.learning import tags
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import (
    NONE,
    Arguments,
    Operand,
    any_of,
    constant,
    reference,
    scalar,
)
from flake8_adaptivity.lower.state.values import (
    ABSENT,
    ANY,
    EMPTY,
    JUST_SCALAR,
    KEYS,
    LENGTH,
    STATE,
    Item,
    Key,
    Thing,
    join,
)

KINDS = frozenset(["list", "tuple", "set", "dict"])
MOST_PLACES = 64


def build(m: Machine, kind: str, items: list[Operand], site: Hashable) -> Operand:
    thing = m.make(kind, site)
    if len(items) > MOST_PLACES or (kind == "set" and items):
        m.write(thing, ANY, any_of(items))
    else:
        for at, item in enumerate(items):
            m.write(thing, Item(at), item)
    count = constant(len(items))
    if kind == "set" and len(items) > 1:
        count = scalar(also(either(TRUE, count.expr), *m.deep(*items)))
    m.write(thing, LENGTH, count, fresh=True)
    return reference(thing)


def make_range(m: Machine, start: Operand, stop: Operand, step: Operand, site: Hashable) -> Operand:
    thing = m.make("range", site)
    numbers = [each.integer for each in (start, stop, step) if each.integer is not None]
    count = scalar(op("span", start.expr, stop.expr, step.expr))
    if len(numbers) == 3 and numbers[2] and max(map(abs, numbers)) < 10**15:
        count = constant(len(range(*numbers)))
    # The two ends of `range(start, start + n)` move together, whatever the start is.
    end = plain_value(stop.expr)
    if isinstance(end, Op) and end.operator == "+" and repr(end.operands[0]) == repr(start.expr):
        count = Operand(count.value, also(op("span", FALSE, end.operands[1], step.expr), stop.expr))
    for key, value in (("<start>", start), ("<step>", step), (LENGTH, count)):
        m.write(thing, key, value.untagged())
    return reference(thing).tagged(tags.sizes(stop))


def item_keys(m: Machine, thing: Thing) -> list[Key]:
    return [key for key in m.heap.keys(thing) if isinstance(key, Item) or key == ANY]


def any_item(m: Machine, thing: Thing) -> Operand:
    return any_of([c for key in item_keys(m, thing) if (c := m.read_present(thing, key))])


def _own_length(m: Machine, thing: Thing, source: Operand, call: bool) -> Operand:
    if call and thing.kind == "instance" and dispatch.has_method(m, thing, "__len__"):
        return dispatch.call_method(m, reference(thing, source.expr), "__len__", Arguments(), thing)
    found = m.read(thing, LENGTH)
    if found is not None:
        vague = ABSENT in found.value
        found = Operand(JUST_SCALAR, found.expr) if vague else found
        return found.depending(*m.hidden_state(thing)) if thing.is_open else found
    cells = [cell.expr for key in item_keys(m, thing) if (cell := m.read(thing, key))]
    inside = m.deep(reference(thing)) if thing.kind == "instance" else []
    return scalar(also(m.input(thing, LENGTH), *m.hidden_state(thing), *cells, *inside))


def length(m: Machine, source: Operand, call: bool = True) -> Operand:
    if source.known and isinstance(source.known.value, str | bytes):
        return constant(len(source.known.value))
    found = [_own_length(m, thing, source, call) for thing in source.things]
    known = m.lengths.known(source)
    if known is not None:
        return scalar(also(known, *(each.expr for each in found)))
    if not found or Operand(source.value - NONE.value).has_scalars:
        found.append(scalar(op("count")))
    return any_of(found).depending(source.expr)


def with_known_length(m: Machine, source: Operand, count: Expr) -> Operand:
    """In a recursion all calls share their lists, so a variable remembers its own list's length."""
    name = m.builder.fresh("<t>")
    m.assign(name, source.expr)
    m.lengths.of_variable[name] = m.pin(scalar(count)).expr
    m.lengths.watch(source.things)
    return Operand(source.value, Var(name))


def items_of(m: Machine, source: Operand) -> list[Operand] | None:
    """The items of a container, or a dict's keys, if they are the same in every run."""
    thing = source.thing
    if thing is None or thing.kind not in ("list", "tuple", "dict", "lockstep") or thing.summary:
        return None
    keys, count = item_keys(m, thing), Operand(m.heap.get(thing, LENGTH) or EMPTY).integer
    if count != len(keys) or ANY in keys:
        return None
    if thing.kind != "dict":
        keys = [Item(at) for at in range(len(keys))]
    cells = [m.read(thing, key) for key in keys]
    items = [cell.depending(source.expr) for cell in cells if cell and ABSENT not in cell.value]
    if len(items) < len(keys):
        return None
    if thing.kind == "dict":
        return [constant(key.which) for key in keys if isinstance(key, Item)]
    return items


def nth(m: Machine, source: Operand, index: Operand, site: Hashable) -> Operand:
    """What iteration gives at a position."""
    found = []
    for thing in source.things:
        one = reference(thing, source.expr).tagged(source.tags)
        if thing.kind == "dict":
            found.append(_nth_key(m, one, thing, index))
        elif thing.kind == "set":
            found.append(any_item(m, thing).depending(source.expr, index.expr))
        else:
            found.append(subscripts.load(m, one, index, site, iterating=True))
    if source.has_scalars and not source.is_none:
        found.append(scalar(opaque(source.expr, index.expr)).tagged(source.tags))
    return any_of(found)


def _nth_key(m: Machine, source: Operand, thing: Thing, index: Operand) -> Operand:
    listed = items_of(m, source)
    if listed is not None and index.integer is not None and index.integer < len(listed):
        return listed[index.integer]
    keys = [constant(key.which) for key in item_keys(m, thing) if isinstance(key, Item)]
    keys += [cell for cell in [m.read_present(thing, KEYS)] if cell]
    return any_of(keys).depending(source.expr, index.expr, length(m, source).expr)


def resize(m: Machine, target: Operand, change: Expr, exact: int | None = None) -> None:
    for thing in target.things:
        old = m.read(thing, LENGTH)
        count = None if old is None or exact is None else old.integer
        value = JUST_SCALAR if count is None else constant(max(0, count + (exact or 0))).value
        variable = op("+", Var(m.variable(thing, LENGTH)), change)
        m.write(thing, LENGTH, Operand(value, also(variable, target.expr)), len(target.things) > 1)


def append(m: Machine, target: Operand, item: Operand) -> None:
    item = item.depending(target.expr)
    # A length from before this turn holds on the first turn alone. To go by it costs a pass.
    counts = not any(
        m.builder.is_from_before_the_turn(m.variable(t, LENGTH)) for t in target.things
    )
    for thing in target.things:
        count = Operand(m.heap.get(thing, LENGTH) or EMPTY).integer if counts else None
        placed = thing.kind != "set" and target.thing and not thing.summary
        if placed and count is not None and count < MOST_PLACES and m.recursion_home is None:
            m.write(thing, Item(count), item)
        else:
            m.write(thing, ANY, item, weak=True)
    if any(thing.kind == "set" for thing in target.things):
        resize(m, target, also(either(FALSE, TRUE), *m.deep(item, target)))
    else:
        resize(m, target, TRUE, exact=1 if counts else None)


def extend(m: Machine, target: Operand, source: Operand, site: Hashable) -> None:
    listed = items_of(m, source)
    if listed is not None:
        for item in listed:
            append(m, target, item)
    elif any(iteration.is_lazy(m, thing) or thing.kind == "lockstep" for thing in source.things):
        iteration.iterate(m, source, site, lambda item: append(m, target, item))
    else:
        item, count = m.in_order(
            [lambda: nth(m, source, scalar(), site), lambda: length(m, source)]
        )
        count = m.pin(count)
        for thing in target.things:
            m.write(thing, ANY, item.depending(target.expr, count.expr), weak=True)
        if any(thing.kind == "set" for thing in target.things):
            count = scalar(also(either(FALSE, count.expr), *m.deep(target)))
        resize(m, target, count.expr, count.integer)


def collect(m: Machine, kind: str, source: Operand, site: Hashable) -> Operand:
    """A new container with the items of an iterable. For a dict, these are pairs."""
    result = build(m, kind, [], (site, "collected"))
    if kind != "dict":
        extend(m, result, source, site)
        return result

    def add(pair: Operand) -> None:
        key, value = (subscripts.load(m, pair, constant(at), site) for at in (0, 1))
        subscripts.store(m, result, key, value, site)

    iteration.iterate(m, source, site, add)
    return result


def shuffle(m: Machine, target: Operand, *causes: Expr) -> None:
    """Forget which item is where."""
    for thing in target.things:
        if thing.kind == "dict":
            continue
        keys = item_keys(m, thing)
        if keys:
            m.write(thing, ANY, any_item(m, thing).depending(target.expr, *causes), weak=True)
        elif thing.is_open:
            m.write(thing, STATE, Operand(EMPTY, opaque(target.expr, *causes)), weak=True)
        for key in keys if target.thing and not thing.summary and m.recursion_home is None else ():
            if key != ANY:
                m.heap.set(thing, key, None)


def learn(
    m: Machine, target: Operand, lessons: list[Operand], key: str = STATE, afresh: bool = False
) -> None:
    """From now on, the target depends on the lessons and may hold on to them."""
    held = join(*(frozenset(lesson.things) for lesson in lessons)) if m.marked else EMPTY
    expr = opaque(target.expr, *m.deep(*lessons))
    for thing in target.things:
        if thing.kind not in ("function", "class", "module", "method"):
            m.write(thing, key, Operand(held, expr), weak=not afresh or len(target.things) > 1)


def combine(m: Machine, operator: str, operands: list[Operand], site: Hashable) -> Operand:
    """`+`, `*`, and the operators of sets and dicts."""
    kind = next(t.kind for operand in operands for t in operand.things if t.kind in KINDS)
    if operator == "%":
        return scalar(opaque(*m.deep(*operands)))
    result = build(m, kind, [], site)
    (thing,) = result.things
    if kind == "dict":
        for at, operand in enumerate(operands):
            dispatch.call_method(m, result, "update", Arguments([operand]), (site, at))
    elif operator == "*":
        swapped = not any(each.kind in KINDS for each in operands[0].things)
        source, times = operands[::-1] if swapped else operands
        listed = items_of(m, source)
        if listed is not None and times.integer is not None and len(listed) * times.integer <= 8:
            return build(m, kind, listed * times.integer, site)
        m.write(thing, ANY, nth(m, source, scalar(), site))
        count: Expr = op("*", length(m, source).expr, op("span", FALSE, times.expr, TRUE))
        m.write(thing, LENGTH, scalar(count))
    elif operator in ("-", "&") and len(operands) == 2:
        m.write(thing, ANY, nth(m, operands[0], scalar(), site).depending(*m.deep(operands[1])))
        count = either(FALSE, length(m, operands[0]).expr)
        m.write(thing, LENGTH, scalar(also(count, *m.deep(*operands))))
    else:
        for at, operand in enumerate(operands):
            extend(m, result, operand, (site, at))
    return result.tagged(tag for operand in operands for tag in operand.tags)
