"""Work that cannot matter, or has been done already, is left out, and only where it may be."""

from pathlib import Path
from unittest import mock

import pytest

from flake8_adaptivity.analysis.candidates.counting import Candidates
from flake8_adaptivity.analysis.measuring import Measurer
from flake8_adaptivity.bounds.counts import UNBOUNDED
from flake8_adaptivity.facts import uses
from flake8_adaptivity.lower.calls import instances, outside, scripts
from flake8_adaptivity.lower.interpreter import Interpreter
from flake8_adaptivity.models.loader import Model, ModelFile
from tests.support.examples import tidy
from tests.support.running import findings


def usage(body):
    script = "def model(first, *rest, **named):\n    " + body.replace("\n", "\n    ")
    return scripts.usage(Model("own.toml", script, "", ModelFile()))


@pytest.mark.parametrize(
    "body",
    [
        "first = 1",
        "if first:\n    return 1\nreturn 2",
        "for item in rest:\n    pass",
        "return lambda: first",
        "return [first for _ in rest]",
        "return (first := 1)",
        "yield first",
    ],
)
def test_a_script_that_does_more_than_compute_needs_a_frame(body):
    assert usage(body) is None


@pytest.mark.parametrize(
    ("body", "escaping"),
    [
        ("return first(*rest, **named)", set()),
        ("return derive(rest, opaque(named))", set()),
        ("return rest", {"rest"}),
        ("return new(options=named)", {"named"}),
        ("learn(named, *rest)", {"named"}),
        ("named.update(first)", {"named"}),
    ],
)
def test_only_arguments_that_are_just_read_may_share_an_empty_container(body, escaping):
    assert usage(body).escaping & {"rest", "named"} == escaping


def test_methods_share_one_initialisation_and_not_what_they_change():
    Path("study.py").write_text(
        tidy("""
            from sklearn.model_selection import train_test_split
            from sklearn.svm import SVC

            class Study:
                def __init__(self, X, y):
                    self.X, self.X_test, self.y, self.y_test = train_test_split(X, y)
                    self.c = 1

                def report(self):
                    return SVC(C=self.c).fit(self.X, self.y).score(self.X_test, self.y_test)

                def tune(self):
                    self.c = SVC().fit(self.X, self.y).score(self.X_test, self.y_test)
                    return SVC(C=self.c).fit(self.X, self.y).score(self.X_test, self.y_test)

                def retune(self):
                    self.c = SVC().fit(self.X, self.y).score(self.X_test, self.y_test)
                    return SVC(C=self.c).fit(self.X, self.y).score(self.X_test, self.y_test)
        """),
        encoding="utf-8",
    )
    with mock.patch.object(instances, "initialise", wraps=instances.initialise) as initialise:
        found = [(each["code"], each["line"]) for each in findings("study.py")]
    assert found == [("ADA201", 13), ("ADA201", 17)]
    assert initialise.call_count == 1


START = """\
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC
from torchvision.datasets import CIFAR10, MNIST
"""
TUNING = """\
def tune(X, y, X_test, y_test):
    c = 1
    for _ in range(9):
        c = SVC(C=c).fit(X, y).score(X_test, y_test)
"""


def codes(*parts):
    Path("study.py").write_text(START + "\n".join(map(tidy, parts)), encoding="utf-8")
    return [each["code"] for each in findings("study.py")]


@pytest.mark.parametrize(
    ("signature", "call", "is_run"),
    [
        ("self, X, y", "(X, y)", True),
        ("self, X, y, size", "(X, y)", False),
        ("self, X", "(X, y)", False),
        ("self, X, labels=None", "(X, y=y)", False),
        ("self, X, **more", "(X, y=y)", True),
        ("self, X, y, size", "(*rows)", True),
        ("self, X, y, size", "(X, y, 1, 2)", True),  # Nothing fits, so we have misread something.
    ],
)
def test_of_several_classes_only_those_that_take_the_arguments_are_built(signature, call, is_run):
    choice = f"""
        class Plain:
            def __init__(self, X, y):
                pass

        class Tuned:
            def __init__({signature}):
                tune(X_train, y_train, X_test, y_test)

        rows = X, y = load()
        X_train, X_test, y_train, y_test = train_test_split(X, y)
        {{"plain": Plain, "tuned": Tuned}}[input()]{call}
    """
    with mock.patch.object(instances, "initialise", wraps=instances.initialise) as initialise:
        found = codes(TUNING, choice)
    assert initialise.call_count == 1 + is_run
    assert "ADA201" in found or not is_run


def test_a_decorator_without_a_model_may_supply_what_a_call_leaves_out():
    choice = """
        import gin

        @gin.configurable
        def tuned(X, y, size):
            X, X_test, y, y_test = train_test_split(X, y)
            tune(X, y, X_test, y_test)

        def plain(X, y):
            pass

        X, y = load()
        (plain if input() else tuned)(X, y)
    """
    with mock.patch.object(outside, "call_from_outside") as alone:
        assert codes(TUNING, choice) == ["ADA201"]
    assert not alone.called


def test_a_function_is_not_lowered_alone_because_it_follows_its_caller():
    caller = """
        def study(X, y):
            X, X_test, y, y_test = train_test_split(X, y)
            tune(X, y, X_test, y_test)
    """
    with mock.patch.object(outside, "call_from_outside", wraps=outside.call_from_outside) as alone:
        assert codes(caller, TUNING) == ["ADA201"]
    assert [each.args[1].name for each in alone.call_args_list] == ["study"]


@pytest.fixture
def bounded():
    """The candidates are left out, which bound a smaller program of their own."""
    with (
        mock.patch.object(Measurer, "bound", autospec=True, side_effect=Measurer.bound) as bound,
        mock.patch.object(uses, "count_candidates", return_value=Candidates(UNBOUNDED)),
    ):
        yield bound


def test_the_test_sets_that_one_variable_may_hold_are_bounded_once(bounded):
    choice = """
        if input():
            test = CIFAR10("data", train=False)
        else:
            test = MNIST("data", train=False)
        tune(*load(), test.data, test.targets)
    """
    with mock.patch.object(Measurer, "trace", autospec=True, side_effect=Measurer.trace) as trace:
        assert codes(TUNING, choice) == ["ADA201"]
    assert (trace.call_count, bounded.call_count) == (2, 1)


def test_test_sets_that_are_asked_in_different_places_are_each_bounded(bounded):
    both = """
        first, second = CIFAR10("data", train=False), MNIST("data", train=False)
        tune(*load(), first.data, first.targets)
        c = SVC().fit(*load()).score(second.data, second.targets)
        SVC(C=c).fit(*load()).score(second.data, second.targets)
    """
    assert codes(TUNING, both) == ["ADA201", "ADA201"]
    assert bounded.call_count == 2


def test_a_validation_set_is_not_bounded_unless_a_rule_asks(bounded):
    stopping = """
        X, X_test, y, y_test = train_test_split(*load())
        X, X_val, y, y_val = train_test_split(X, y)
        c = 1
        for _ in range(9):
            c = SVC(C=c).fit(X, y).score(X_val, y_val)
        SVC(C=c).fit(X, y).score(X_test, y_test)
    """
    assert codes(stopping) == []
    assert not bounded.called


def passes_of_a_nest(depth):
    """How often the innermost body is lowered, in a nest whose every level has a counter."""
    levels = "".join(
        f"{'    ' * at}n{at} = 0\n{'    ' * at}for _ in range(k):\n{'    ' * at}    n{at} += 1\n"
        for at in range(depth)
    )
    asking = f"{'    ' * depth}query(lambda row: row)\n"
    Path("nest.py").write_text(
        f"from flake8_adaptivity import query\nk = int(input())\n{levels}{asking}", encoding="utf-8"
    )
    with mock.patch.object(Interpreter, "ask", autospec=True, side_effect=Interpreter.ask) as ask:
        findings("nest.py")
    return ask.call_count


def test_a_nest_of_loops_takes_no_more_passes_than_one_loop():
    assert passes_of_a_nest(4) == passes_of_a_nest(1)


@pytest.mark.parametrize(
    "outer", ["while True: relay()", "while input(): relay()", "while not relay(): pass"]
)
def test_an_inner_loop_settles_though_the_outer_one_sees_nothing_change(outer):
    relay = """
        def idle(*data):
            pass

        def relay():
            first = second = third = idle
            for _ in range(9):
                first(X, y, X_test, y_test)
                first, second, third = second, third, tune

        X, X_test, y, y_test = train_test_split(*load())
    """
    with mock.patch.object(outside, "call_from_outside"):
        assert codes(TUNING, relay, outer) == ["ADA201"]
