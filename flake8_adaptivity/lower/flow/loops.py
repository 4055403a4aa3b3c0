"""Lower a loop: run its body until the heap at its head stops growing."""

from collections.abc import Callable, Hashable

from flake8_adaptivity.language.nodes import Const, Expr, Recursion, Var, While, conjunction, op
from flake8_adaptivity.lower.state.ageing import age
from flake8_adaptivity.lower.state.builder import as_block, none_up
from flake8_adaptivity.lower.state.frames import LoopHead
from flake8_adaptivity.lower.state.machine import Machine
from flake8_adaptivity.lower.state.operands import Operand, scalar
from flake8_adaptivity.lower.state.values import LIVE


def loop(
    m: Machine,
    site: Hashable,
    turn: Callable[[list[Expr]], object],
    description: str,
    passes_over: frozenset[Hashable] = frozenset(),
    recursion: Recursion | None = None,
) -> None:
    """`turn` writes the body, and adds to its argument the tests that let a turn begin."""
    builder, heap, origin = m.builder, m.heap, m.origin
    place, outer = m.context.at((site, "loop")), builder.home
    heap.begin()
    # Starting from the last result spares the loops of a nest from settling anew on each pass.
    if place.head is not None and place.head.builder is builder:
        for (thing, key), value in place.head.grown.items():
            if key == LIVE and value is not None and not heap.is_live(thing):
                thing.home = m.recursion_home if thing in place.head.shared else outer
                (thing.home or outer).made.append(thing)
        heap.merge(place.head.grown, {})
    queries = len(builder.queries)
    while True:
        del builder.queries[queries:]
        home = builder.new_home(is_turn=True)
        tests: list[Expr] = []
        surprises = m.lengths.surprises
        heap.begin()
        with builder.nested() as region:
            with builder.nested() as body:
                turn(tests)
            region.tip.append(body.draft)
            age(m, home, outer, place)
        builder.home = outer
        if not heap.merge(heap.take_back(), {}) and surprises == m.lengths.surprises:
            break
    grown = heap.take_back()
    heap.apply(grown)
    shared = {thing for thing, key in grown if key == LIVE and thing.home is not outer}
    place.head = LoopHead(builder, grown, shared)
    test = conjunction(*none_up(body.exits), *tests)
    commands = as_block([home.start, region.draft])
    builder.emit(While(test, commands, origin, description, passes_over, recursion))
    builder.absorb(body.exits)


def counted_loop(
    m: Machine,
    site: Hashable,
    count: Callable[[], Expr],
    turn: Callable[[Operand], object],
    description: str,
    passes_over: frozenset[Hashable] = frozenset(),
    first: int = 0,
) -> None:
    """`count` is asked before every turn, for the body may change it."""
    counter = m.builder.fresh("i")
    m.assign(counter, Const(first))

    def counted_turn(tests: list[Expr]) -> None:
        tests.append(op("<", Var(counter), count()))
        m.assign(counter, op("+", Var(counter), Const(1)))
        turn(scalar(op("-", Var(counter), Const(1))))

    loop(m, site, counted_turn, description, passes_over)
