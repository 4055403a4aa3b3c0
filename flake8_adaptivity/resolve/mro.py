"""The method resolution order of a class, by astroid's C3."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Class = TypeVar("Class", bound=Hashable)


def linearise(cls: Class, bases_of: Callable[[Class], Iterable[Class]]) -> list[Class]:
    """The class and its ancestors, in the order in which Python searches them.

    `bases_of` gives none for a library's class, and leaves `object` out. A base that is repeated,
    or that would make a class its own ancestor, is ignored. Where Python would refuse the
    hierarchy, the order is depth first, with each class after all that derive from it.
    """
    chain = {cls: (bases := list(bases_of(cls)))}
    while len(bases) == 1 and (base := bases[0]) not in chain:
        chain[base] = bases = list(bases_of(base))
    if not bases:
        return list(chain)
    return _order_of(cls, lambda each: chain[each] if each in chain else bases_of(each), {})


def _order_of(
    cls: Class, bases_of: Callable[[Class], Iterable[Class]], orders: dict[Class, list[Class]]
) -> list[Class]:
    if cls not in orders:
        orders[cls] = []  # It stays empty while its ancestors are being ordered.
        inherited = {}
        for base in bases_of(cls):
            if order := _order_of(base, bases_of, orders):
                inherited[base] = order
        orders[cls] = [cls, *_merge(list(inherited.values()))]
    return orders[cls]


def _merge(orders: list[list[Class]]) -> list[Class]:
    if len(orders) < 2:
        return orders[0] if orders else []
    depth_first = [each for order in orders for each in order]
    classes = list(dict.fromkeys(reversed(depth_first)))[::-1]
    if len(classes) == len(depth_first):
        return classes  # No ancestor is shared, so there is nothing to merge.
    # astroid is slow to import. Its `ClassDef.mro` is this merge, applied to bases that it infers.
    from astroid.exceptions import InconsistentMroError
    from astroid.nodes.scoped_nodes.scoped_nodes import _c3_merge

    numbers = {each: number for number, each in enumerate(classes, 1)}  # It takes 0 for no class.
    sequences = [[numbers[each] for each in order] for order in orders]
    try:
        merged = _c3_merge([*sequences, [each[0] for each in sequences]], None, None)
    except InconsistentMroError:
        return classes
    return [classes[number - 1] for number in merged]
