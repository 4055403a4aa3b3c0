"""Chains as people write them: none is lost, and their harmless twins raise no alarm."""

import pytest

from tests.support.examples import IMPORTS, analysed, rounds, tidy

HEADER = IMPORTS + tidy("""
    import collections, contextlib, copy, dataclasses, enum, functools, io, itertools, os, queue
    import random, sys, types
    import numpy as np, pandas as pd

    def ask(limit):
        return query(lambda row: row[0] > limit)
""")

# `FIRST` is an answer in one run of each case, and a number in the other.
CARRIERS = {
    "a slice of an array": "w = np.zeros(9)\nhead = w[:3]\nhead[0] = FIRST\nask(w.sum())",
    "a row of an array": "w = np.zeros((3, 3))\nfor row in w:\n    row += FIRST\nask(w.sum())",
    "a reshaped array": "w = np.zeros(9)\nw.reshape(3, 3)[0, 0] = FIRST\nask(w.sum())",
    "a transposed array": "w = np.zeros((3, 3))\nw.T[0] = FIRST\nask(w.sum())",
    "asarray": "w = np.zeros(9)\nnp.asarray(w)[0] = FIRST\nask(w.sum())",
    "an out argument": "w = np.zeros(9)\nnp.add(w, FIRST, out=w)\nask(w.sum())",
    "copyto": "w = np.zeros(9)\nnp.copyto(w, FIRST)\nask(w.sum())",
    "add.at": "w = np.zeros(9)\nnp.add.at(w, [0], FIRST)\nask(w.sum())",
    "fill": "w = np.zeros(9)\nw.fill(FIRST)\nask(w.sum())",
    "a mask": "w = np.arange(9)\nw[w > FIRST] = 0\nask(w.sum())",
    "a cell of a frame": "t = pd.DataFrame()\nt.loc[0, 'a'] = FIRST\nask(t.a.mean())",
    "dropping in place": "t = pd.read_csv(p)\nt.drop(int(FIRST), inplace=True)\nask(t.mean())",
    "fillna in place": "t = pd.read_csv(p)\nt.fillna(FIRST, inplace=True)\nask(t.mean())",
    "a seed": "random.seed(FIRST)\nask(random.random())",
    "numpy's seed": "np.random.seed(int(FIRST))\nask(np.random.normal())",
    "a skipped draw": "g = random.Random()\nif FIRST > 0.5:\n    g.random()\nask(g.random())",
    "the environment": "os.environ['T'] = str(FIRST)\nask(os.getenv('T'))",
    "a string buffer": "b = io.StringIO()\nprint(FIRST, file=b)\nask(b.getvalue())",
    "a queue": "q = queue.PriorityQueue()\nq.put((FIRST, 1))\nask(q.get()[1] + q.get()[0])",
    "a counter": "c = collections.Counter()\nc[FIRST > 0.5] += 1\nask(c[True])",
    "a chain map": "d = {}\nc = collections.ChainMap(d)\nd['a'] = FIRST\nask(c['a'])",
    "a view of a dict": "d = {}\nv = d.values()\nd['a'] = FIRST\nask(sum(v))",
    "a proxy of a dict": "d = {}\nv = types.MappingProxyType(d)\nd['a'] = FIRST\nask(v['a'])",
    "a shared row": "grid = [[0]] * 2\ngrid[0][0] = FIRST\nask(grid[1][0])",
    "fromkeys": "d = dict.fromkeys('ab', [])\nd['a'].append(FIRST)\nask(d['b'][0])",
    "a shallow copy": "a = [[0]]\ncopy.copy(a)[0][0] = FIRST\nask(a[0][0])",
    "a chosen object": "a = [[0], [1]]\nrandom.choice(a)[0] = FIRST\nask(a[0][0])",
    "a mutable default": "def f(x, s=[]):\n    s.append(x)\n    return s[0]\nf(FIRST)\nask(f(0))",
    "an attribute of a function": "ask.last = FIRST\nask(ask.last)",
    "an attribute of a class": "class A:\n    x = 0\na = A()\nA.x = FIRST\nask(a.x)",
    "a skipped item": "it = iter(range(9))\nif FIRST > 0.5:\n    next(it)\nask(next(it))",
    "a suppressed error": """
        x = 0
        with contextlib.suppress(ZeroDivisionError):
            1 / FIRST
            x = 1
        ask(x)
    """,
    "an early exit": "if FIRST > 0.5:\n    sys.exit()\nask(0)",
    "a descriptor": """
        class Shared:
            def __set__(self, owner, value):
                self.value = value
            def __get__(self, owner, kind):
                return self.value
        class A:
            x = Shared()
        A().x = FIRST
        ask(A().x)
    """,
    "a cached factory": """
        @functools.cache
        def state():
            return {"x": 0}
        state()["x"] = FIRST
        ask(state()["x"])
    """,
    "a dict with attributes": """
        class Options(dict):
            def __getattr__(self, name):
                return self[name]
        options = Options()
        options["x"] = FIRST
        ask(options.x)
    """,
    "single dispatch": """
        @functools.singledispatch
        def limit(value):
            return 0
        @limit.register
        def _(value: float):
            return value
        ask(limit(FIRST))
    """,
    "a registry of subclasses": """
        class Step:
            kinds = []
            def __init_subclass__(cls):
                Step.kinds.append(cls)
        class Ask(Step):
            def run(self, x):
                return ask(x)
        ask(0)
        Step.kinds[0]().run(FIRST)
    """,
    "a method by its name": """
        class Steps:
            def do_ask(self, x):
                return ask(x)
        ask(0)
        getattr(Steps(), "do_" + name)(FIRST)
    """,
    "an enumeration": """
        class Side(enum.Enum):
            LOW, HIGH = 0, 1
        ask((Side.HIGH if FIRST > 0.5 else Side.LOW).value)
    """,
    "a fitted model": """
        from sklearn.linear_model import Ridge
        model = Ridge().set_params(alpha=FIRST).fit(X, y)
        query(lambda row: model.predict([row]))
    """,
    "a step of a pipeline": """
        from sklearn.linear_model import Ridge
        from sklearn.pipeline import make_pipeline
        ridge = Ridge()
        model = make_pipeline(ridge)
        ridge.alpha = FIRST
        query(lambda row: model.predict([row]))
    """,
    "a gradient step": """
        import torch
        net = torch.nn.Linear(3, 1)
        optimizer = torch.optim.SGD(net.parameters())
        (net.weight.sum() * FIRST).backward()
        optimizer.step()
        query(lambda row: net(row))
    """,
}


def codes(name, first):
    code = HEADER + tidy(CARRIERS[name]).replace("FIRST", first)
    return [finding.code for finding in analysed(code).findings]


@pytest.mark.parametrize("name", CARRIERS)
def test_an_answer_is_followed(name):
    assert "ADA101" in codes(name, "ask(0)")


@pytest.mark.parametrize("name", CARRIERS)
def test_a_number_in_its_place_is_no_chain(name):
    assert codes(name, "0.7") == []


@pytest.mark.parametrize(
    ("read", "expected"), [("pair[0]", "k"), ("pair[1]", "1")], ids=["the answer", "the constant"]
)
def test_a_list_that_is_filled_within_one_turn_keeps_its_places(read, expected):
    code = f"""
        from flake8_adaptivity import query
        def study(k):
            last = 0
            for _ in range(k):
                pair = []
                pair.append(query(lambda row: row > last))
                pair.append(0)
                last = {read}
    """
    assert rounds(code, "study") == expected
