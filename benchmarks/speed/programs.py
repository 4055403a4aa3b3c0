"""Adaptive analyses of any size. All that grows lies between queries, so slicing cannot drop it."""

from collections.abc import Iterable

Files = dict[str, str]
ASK = "x = query(lambda row, x=x: row[0] > x)"


def statements(count: int) -> Files:
    """k rounds."""
    chain = [f"    v{i + 1} = 1 - v{i}" for i in range(count)]
    return _analysis(
        ["for _ in range(k):", f"    {ASK}", "    v0 = x", *chain, f"    x = v{count}"]
    )


def loops(count: int) -> Files:
    """count * k rounds."""
    return _analysis(["for _ in range(k):", f"    {ASK}"] * count)


def queries(count: int) -> Files:
    """count * k rounds."""
    return _analysis(["for _ in range(k):", *[f"    {ASK}"] * count])


def cycle(count: int) -> Files:
    """An answer moves one variable along at each turn, so ceil(k / count) rounds."""
    start = [f"v{i} = 0" for i in range(count)]
    shift = [f"    v{i} = v{i + 1} + 1" for i in range(count - 1)]
    ask = ["    x = v0", f"    {ASK}"]
    return _analysis([*start, "for _ in range(k):", *ask, *shift, f"    v{count - 1} = x"])


def functions(count: int) -> Files:
    """count * k rounds."""
    helpers = [_function(f"step_{i}(x)", [ASK, f"return x + {i}"]) for i in range(count)]
    calls = [f"    x = step_{i}(x)" for i in range(count)]
    return _analysis(["for _ in range(k):", *calls], helpers=helpers)


def call_chain(depth: int) -> Files:
    """Each function asks, and calls the next: depth + 1 rounds."""
    steps = [f"return step_{i - 1}(x)" if i else "return x" for i in range(depth)]
    helpers = [_function(f"step_{i}(x)", [ASK, step]) for i, step in enumerate(steps)]
    return _analysis([ASK, f"x = step_{depth - 1}(x)"], helpers=helpers)


def files(count: int) -> Files:
    return {f"analysis_{i}.py": statements(10)["analysis.py"] + f"# {i}\n" for i in range(count)}


def nesting(depth: int) -> Files:
    """A query at each level, and a size for each."""
    body = []
    for i in range(depth):
        body += [f"{'    ' * i}for _ in range(n{i}):", f"{'    ' * (i + 1)}{ASK}"]
    return _analysis(body, _sizes(depth))


def symbols(count: int) -> Files:
    """The sum of the sizes."""
    body = [line for i in range(count) for line in (f"for _ in range(n{i}):", f"    {ASK}")]
    return _analysis(body, _sizes(count))


def branches(count: int) -> Files:
    """The largest of the sizes."""
    body = []
    for i in range(count):
        guard = f"{'elif' if i else 'if'} method == 'method_{i}':"
        body += [guard, f"    for _ in range(n{i}):", f"        {ASK}"]
    return _analysis(body, f"method, {_sizes(count)}")


def call_tree(depth: int) -> Files:
    """Each level calls the next twice, so 2 ** depth rounds."""
    helpers = [
        _function(f"level_{i}(x)", [f"return level_{i + 1}(level_{i + 1}(x))"])
        for i in range(depth)
    ]
    helpers.append(_function(f"level_{depth}(x)", [ASK, "return x"]))
    return _analysis(["x = level_0(x)"], "", helpers)


def long_analysis(lines: int) -> Files:
    """Stages with loops, branches and containers, all on one chain, in at least so many lines."""
    stage = [
        "scores = []",
        "best = {'score': 0.0, 'step': 0}",
        "for step in range(k):",
        "    rate = 1 / (step + 1)",
        "    score = query(lambda row, x=x: row[0] > x)",
        "    scores.append(score)",
        "    if score > best['score']:",
        "        best['score'] = score",
        "        best['step'] = step",
        "    elif score < 0.1:",
        "        break",
        "    x = x - rate * (score - 0.5)",
        "mean = sum(scores) / max(len(scores), 1)",
        "spread = [abs(each - mean) for each in scores]",
        "print(best, spread)",
        "return x + mean",
    ]
    # A stage also takes its heading, two blank lines and its call.
    count = -(-lines // (len(stage) + 4))
    helpers = [_function(f"stage_{i}(x, k)", stage) for i in range(count)]
    return _analysis([f"x = stage_{i}(x, k)" for i in range(count)], helpers=helpers)


def _sizes(count: int) -> str:
    return ", ".join(f"n{i}" for i in range(count))


def _function(signature: str, body: Iterable[str]) -> str:
    return f"def {signature}:\n" + "".join(f"    {line}\n" for line in body)


def _analysis(body: list[str], parameters: str = "k", helpers: Iterable[str] = ()) -> Files:
    main = _function(f"analysis({parameters})", ["x = 0", *body, "return x"])
    return {"analysis.py": "\n\n".join(["from flake8_adaptivity import query\n", *helpers, main])}
