"""The size, the metric and the source of a holdout, as they are read off the code."""

import pytest

from flake8_adaptivity.holdouts import split_sizes
from tests.support.examples import analysed
from tests.support.running import cli

IMPORTS = """
import argparse, datasets, keras, numpy as np, pandas as pd, torch, torchmetrics, torchvision
import tensorflow_datasets as tfds, xgboost
from sklearn import metrics
from sklearn.datasets import load_breast_cancer, load_digits, load_iris, make_classification
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from torch.utils.data import DataLoader, Dataset, Subset, random_split
from torchvision.datasets import CIFAR10, MNIST, SVHN
"""
DIGITS = "X, y = load_digits(return_X_y=True)\n"
CANCER = "X, y = load_breast_cancer(return_X_y=True)\n"
SPLIT = "X_train, X_test, y_train, y_test = train_test_split(X, y{})\n"
FIT = "model = LogisticRegression().fit(X_train, y_train)\n"
SCORE = FIT + "print(model.score(X_test, y_test))\n"
LOOP = """
net, right = torchvision.models.resnet18(), 0
for x, y in {}:
    out = net(x.cuda())
    print(torch.nn.functional.cross_entropy(out, y).item())
    right += out.argmax(1).eq(y).sum().item()
print(right)
"""
EVALUATE = "model = keras.Sequential()\nprint(model.evaluate(data))\n"
KERAS = "(X_train, y_train), (X_test, y_test) = keras.datasets.{}\n"
CIFAR = "data = CIFAR10('.', train=False)\n"


def measured(code, role="test"):
    return next(
        each for each in analysed(IMPORTS + code, every_function=True).analyses if each.role == role
    )


def split(before="", options="", after="", data=DIGITS):
    return data + before + "\n" + SPLIT.format(options) + after + "\n" + SCORE


def looped(code, loader="DataLoader(data, 64)"):
    return code + LOOP.format(loader)


def hub(call):
    return f"data = {call}\n" + EVALUATE


OPTION = "p = argparse.ArgumentParser()\np.add_argument('--share', type=float, default=0.1)\n"
WRAPPER = """
class Wrapped(Dataset):
    def __init__(self, inner):
        self.inner = inner
    def __getitem__(self, at):
        return self.inner[at]
    def __len__(self):
        return {}
data = Wrapped(CIFAR10('.', train=False))
"""
SUBCLASS = """
class Mine(CIFAR10):
    def __init__(self, root, train):
        super().__init__(root, train=train)
        {}
data = Mine('.', train=False)
"""
SHARES = "whole = MNIST('.')\n{}\ntrain, test = random_split(whole, {})\ndata = test\n"
GATHERED = """
net, guesses, truth = torchvision.models.resnet18(), [], []
for at, (x, y) in enumerate(DataLoader(data)):
    {}
        guesses.extend(net(x).argmax(1).tolist())
        truth.extend(y.tolist())
    {}
print(metrics.accuracy_score(truth, guesses))
"""
TOP_K = """
def accuracy(output, target, topk):
    _, pred = output.topk(max(topk), 1, True, True)
    pred = pred.t()
    correct = pred.eq(target.view(1, -1).expand_as(pred))
    return [correct[:k].reshape(-1).float().sum(0) * 100 / target.size(0) for k in topk]
net = torchvision.models.resnet18()
for x, y in DataLoader(data):
    print(accuracy(net(x), y, (1, 5)))
"""
GRAPH = """
from torch_geometric.datasets import Planetoid
graph, model = Planetoid('.', 'Cora')[0], torch.nn.Linear(9, 7)
guess = model(graph.x).argmax(1)
print((guess[graph.test_mask] == graph.y[graph.test_mask]).sum())
"""
BATCHES = "DataLoader(data, batch_sampler=torch.utils.data.BatchSampler(torch.utils.data.{}))"
INDEXED = """
class Picked(Dataset):
    def __init__(self, inner, indices=None):
        self.inner = inner
        self.indices = list(range(len(inner))) if indices is None else indices
    def __getitem__(self, at):
        return self.inner[self.indices[at]]
    def __len__(self):
        return len(self.indices)
data = Picked(CIFAR10('.', train=False), {})
"""
ROWS = [
    (looped(INDEXED.format("None")), 10000),
    (looped(INDEXED.format("np.arange(50)")), 50),
    (looped(INDEXED.format("None").replace("len(inner)", "len(inner) // 2")), 5000),
    (looped(INDEXED.format("[1, 2, 3]")), None),
    (looped(INDEXED.format("unknown()")), None),
    (looped(CIFAR, BATCHES.format("SequentialSampler(data), 64, False")), 10000),
    (looped(CIFAR, BATCHES.format("RandomSampler(data), 64, drop_last=False")), 10000),
    (looped(CIFAR, BATCHES.format("SequentialSampler(data), 64, True")), None),
    (looped(CIFAR, BATCHES.format("SequentialSampler(range(9)), 64, False")), None),
    (looped(CIFAR, BATCHES.format("RandomSampler(data, num_samples=9), 64, False")), None),
    (looped(CIFAR, BATCHES.format("SubsetRandomSampler(unknown()), 64, False")), None),
    (looped(CIFAR + "data.targets = [int(each) for each in data.targets]"), 10000),
    (looped(CIFAR + "data.targets = [each for each in data.targets if each]"), None),
    (looped(CIFAR + "data.targets = [int(each) for each in data.targets[:70]]"), 70),
    (CIFAR + GATHERED.format("with torch.no_grad():", "pass"), 10000),
    (CIFAR + GATHERED.format("with torch.no_grad():", "if at > 9: break"), None),
    (CIFAR + GATHERED.format("if y < 2:", "pass"), None),
    (looped(CIFAR).replace("print(right)", "    if unknown(): break"), None),
    (looped(CIFAR).replace("    out =", "    if unknown(): continue\n    out ="), None),
    (CIFAR + TOP_K, 10000),
    (GRAPH, 1000),
    (split(), 450),
    (split("X = X / 16", ", test_size=0.2"), 360),
    (split("X = StandardScaler().fit_transform(X[:, :8])", ", train_size=0.7"), 540),
    (split("", ", test_size=100", data="X, y = np.load('a.npy'), np.load('b.npy')"), 100),
    (split(OPTION, ", test_size=p.parse_args().share"), 180),
    (split("X, y = X[:1000], y[:1000]"), 250),
    (split("X, y = X[:1000, :], y[:1000]"), 250),
    (split(data="iris = load_iris()\nX, y = iris.data, iris['target']"), 38),
    (split(data="X, y = make_classification(2000)"), 500),
    (split(after="X_val, X_test, y_val, y_test = train_test_split(X_test, y_test)"), 113),
    (split(after="X_test, y_test = X_test[:50], y_test[:50]"), 50),
    (split(after="print(X_test[:5])"), 450),
    (
        DIGITS
        + "X_train, y_train, X_test, y_test = X[:1500], y[:1500], X[1500:], y[1500:]\n"
        + SCORE,
        297,
    ),
    (split("X, y = X[y < 2], y[y < 2]"), None),
    (split("X, y = unknown(X, y)"), None),
    (split("X = pd.DataFrame(X)\nX.dropna(inplace=True)\ny = X['a']"), None),
    (split(data="X, y = load_digits(n_class=2, return_X_y=True)"), None),
    (split(after="keep = y_test < 2\nX_test, y_test = X_test[keep], y_test[keep]"), None),
    (split(options=", **settings"), None),
    (looped(CIFAR), 10000),
    (looped("data = SVHN('.', split='test')"), 26032),
    (looped("data = (MNIST if unknown() else torchvision.datasets.USPS)('.', train=False)"), 2007),
    (looped("data = MNIST('.', False) if unknown() else SVHN('.', split='test')"), 10000),
    (looped(CIFAR, "DataLoader(data, 64, drop_last=True)"), 9984),
    (looped(CIFAR, "DataLoader(Subset(data, range(500)))"), 500),
    (looped(CIFAR, "DataLoader(Subset(data, unknown()))"), None),
    (looped(CIFAR, "DataLoader(data, sampler=unknown())"), None),
    (looped(CIFAR, "[each for each in data if each[1] < 2]"), None),
    (looped(CIFAR + "data.data = data.data[:200]"), 200),
    (looped(WRAPPER.format("len(self.inner)")), 10000),
    (looped(WRAPPER.format("len(self.inner) // 2")), None),
    (looped(SUBCLASS.format("pass")), 10000),
    (looped(SUBCLASS.format("self.data = self.data[:10]")), None),
    (looped(SHARES.format("", "[50000, 10000]")), 10000),
    (looped(SHARES.format("n = int(0.8 * len(whole))", "[n, len(whole) - n]")), 12000),
    (looped(SHARES.format("n = len(whole)\nn -= unknown()", "[n, len(whole) - n]")), None),
    (split("n = len(X) // 2\nX, y = X[:n], y[:n]"), 225),
    (looped(SHARES.format("", "[0.9, 0.1]")), 6000),
    (KERAS.format("mnist.load_data()") + "X_test = X_test / 255\n" + SCORE, 10000),
    (KERAS.format("imdb.load_data(maxlen=100)") + SCORE, None),
    (hub("datasets.load_dataset('ag_news')['test']"), 7600),
    (hub("datasets.load_dataset('glue', 'mrpc', split='test')"), 1725),
    (hub("datasets.load_dataset('imdb', split='test[:10%]')"), 2500),
    (hub("datasets.load_dataset('imdb')['test'].shuffle().select(range(300))"), 300),
    (hub("datasets.load_dataset('imdb')['test'].filter(unknown)"), None),
    (hub("datasets.load_dataset('imdb').filter(unknown)['test']"), None),
    (hub("tfds.load('mnist', split=['train', 'test'])[1]"), 10000),
    (hub("tfds.load('mnist', split=['train', 'test'], with_info=True)[0][1]"), 10000),
    (hub("tfds.load('mnist', split=['train', 'test'], with_info=False)[1]"), 10000),
    (hub("tfds.load('mnist', split=['train[:9]', 'train', 'test'], with_info=True)[0][2]"), 10000),
    (hub("tfds.load('mnist', with_info=True)[0]['test']"), 10000),
    (hub("unknown(1)  # adaptivity: test, rows=2_000"), 2000),
    (hub("tfds.load('mnist', split='test').filter(unknown)  # adaptivity: test, rows=70"), 70),
]


@pytest.mark.parametrize(("code", "rows"), ROWS, ids=range(len(ROWS)))
def test_rows(code, rows):
    assert measured(code).rows == rows


def test_rows_that_are_split_off_for_validation():
    code = hub("datasets.load_dataset('imdb', split='train').train_test_split(0.1)['test']")
    assert measured(code, "validation").rows == 2500


CLIENTS = """
class Share(Dataset):
    def __init__(self, train, rows=None):
        whole = CIFAR10('.', train=train)
        data, target = whole.data, np.array(whole.targets)
        if rows is not None:
            data, target = data[rows], target[rows]
        self.data, self.target = data, target
    def __getitem__(self, at):
        return self.data[at], self.target[at]
    def __len__(self):
        return len(self.data)
def load(rows=None):
    return DataLoader(Share(train=True)), DataLoader(Share(train=False, rows=rows), 64)
def accuracy(net, loader):
    right = 0
    for x, y in loader:
        right += net(x).argmax(1).eq(y).sum().item()
    return right
_, first = load()
_, part = load(np.load('rows.npy'))
last = load()[1]
net, best = torchvision.models.resnet18(), 0
optimizer = torch.optim.SGD(net.parameters())
{}
for epoch in range(20):
    optimizer.step()
    print(accuracy(net, part))
    best = max(best, accuracy(net, {}))
print(best)
"""


@pytest.mark.parametrize(
    ("before", "loader", "is_whole"),
    [
        ("", "first", True),
        ("", "last", True),
        ("Share(train=True, rows=np.where(first.dataset.target == 1)[0])", "first", True),
        ("", "part", False),
        ("", "[each for each in first if unknown(each)]", False),
        ("", "list(first)[:3]", False),
        ("", "first if unknown() else part", False),
        ("", "DataLoader(first.dataset, sampler=unknown())", False),
        ("first.dataset.data = first.dataset.data[:50]", "first", False),
    ],
)
def test_a_finding_counts_the_rows_that_its_own_queries_score(before, loader, is_whole):
    (finding,) = analysed(IMPORTS + CLIENTS.format(before, loader)).findings
    assert ("on 10,000 rows" in finding.message) == is_whole


COPIED = """
import defaults
class Settings:
    def __init__(self, module):
        for name in dir(module):
            if {}:
                setattr(self, name, getattr(module, name))
settings = Settings(defaults)
"""


@pytest.mark.parametrize("test", ["name.isupper()", "not name.startswith('_')"])
def test_epochs_that_are_copied_from_a_module_of_settings_give_a_margin(tmp_path, test):
    (tmp_path / "defaults.py").write_text("import os\nEPOCHS = 200\nSAVE_EVERY = 10\n")
    code = CLIENTS.format(COPIED.format(test), "first").replace("(20)", "(settings.EPOCHS)")
    (finding,) = analysed(IMPORTS + code, str(tmp_path / "train.py")).findings
    assert "up to 400 queries, so on 10,000 rows" in finding.message


def scored(code):
    return CANCER + SPLIT.format("") + FIT + "guess = model.predict(X_test)\n" + code


def by(model):
    return DIGITS + SPLIT.format("") + f"print({model}.fit(X_train, y_train).score(X_test, y_test))"


COMPILED = KERAS.format("mnist.load_data()") + "model = keras.Sequential()\nmodel.compile({})\n"
FITTED = "model.fit(X_train, y_train, validation_data=(X_test, y_test))"
TRAINER = """
import evaluate, transformers
data, measure = datasets.load_dataset('imdb')['test'], evaluate.load({!r})
def compute(p):
    return measure.compute(predictions=p.predictions.argmax(-1), references=p.label_ids)
transformers.Trainer(unknown(), eval_dataset=data, compute_metrics=compute).evaluate()
"""
METRICS = [
    (TRAINER.format("accuracy"), "accuracy"),
    (TRAINER.format("rouge"), None),
    (TRAINER.format("f1").replace("label_ids", "label_ids, average='macro'"), None),
    (CIFAR + TOP_K, "accuracy"),
    (by("LogisticRegression()"), "accuracy"),
    (by("Ridge()"), None),
    (by("xgboost.XGBClassifier()"), "accuracy"),
    (by("make_pipeline(StandardScaler(), LogisticRegression())"), "accuracy"),
    (by("make_pipeline(StandardScaler(), Ridge())"), None),
    (by("GridSearchCV(LogisticRegression(), {}, scoring='neg_log_loss')"), None),
    (scored("print(metrics.accuracy_score(y_test, guess))"), "accuracy"),
    (scored("print(np.mean(guess != y_test))"), "accuracy"),
    (scored("print(metrics.balanced_accuracy_score(y_test, guess))"), None),
    (scored("print(metrics.roc_auc_score(y_test, guess))"), "auc"),
    (scored("print(metrics.f1_score(y_test, guess))"), "f1"),
    (scored("print(metrics.f1_score(y_test, guess, average='macro'))"), None),
    (scored("print(metrics.brier_score_loss(y_test, guess))"), "mean"),
    (scored("print(metrics.log_loss(y_test, guess))"), None),
    (scored("print(torchmetrics.Accuracy()(guess, y_test))"), "accuracy"),
    (looped(CIFAR), "accuracy"),
    (COMPILED.format("metrics=['accuracy']") + FITTED, "accuracy"),
    (COMPILED.format("metrics=[keras.metrics.AUC()]") + FITTED, "auc"),
    (COMPILED.format("metrics=['mae']") + FITTED, None),
]


@pytest.mark.parametrize(("code", "metric"), METRICS, ids=range(len(METRICS)))
def test_metric(code, metric):
    assert measured(code).metric == metric


@pytest.mark.parametrize(
    ("code", "positives"),
    [
        (split(options=", stratify=y", data=CANCER), 90),
        (split(data=CANCER), None),
        (hub("datasets.load_dataset('imdb')['test']"), 12500),
        (hub("datasets.load_dataset('imdb')['test'].select(range(9))"), None),
        (hub("unknown(1)  # adaptivity: test, rows=200, positives=30"), 30),
    ],
    ids=range(5),
)
def test_positives(code, positives):
    assert measured(code).positives == positives


def test_the_same_rows_have_one_source():
    table = "table = pd.read_csv('{}')\nX, y = table.drop(columns='y'), table['y']"
    groups = [
        [
            looped(CIFAR),
            looped("data = CIFAR10('elsewhere', False, download=True)"),
            KERAS.format("cifar10.load_data()") + SCORE,
            hub("datasets.load_dataset('cifar10', split='test')"),
        ],
        [looped("data = MNIST('.', train=False)")],
        [split("", ", random_state=0"), split("X = X / 16", ", random_state=0, test_size=0.25")],
        [split("", ", random_state=1")],
        [split("", ", random_state=0, stratify=y")],
        [split("", ", random_state=0", data=table.format(path)) for path in ("a.csv", "./a.csv")],
        [split("", ", random_state=0", data=table.format("b.csv"))],
        [hub("pd.read_csv('data/test.csv')"), hub("pd.read_csv('data/test.csv', sep=',')")],
    ]
    sources = [{measured(code).source for code in group} for group in groups]
    assert [len(each) for each in sources] == [1] * len(groups)
    assert len(set().union(*sources) - {""}) == len(groups)


def test_a_seeded_split_in_a_shared_helper_has_one_source(tmp_path):
    helper = "def load(task):\n    return train_test_split(*fetch(task), random_state=0)\n"
    (tmp_path / "loading.py").write_text(IMPORTS + helper)

    def source(name, task):
        code = f"import loading\nX_train, X_test, y_train, y_test = loading.load({task!r})\n"
        result = analysed(IMPORTS + code + SCORE, str(tmp_path / name), every_function=True)
        return next(each.source for each in result.analyses if each.role == "test")

    assert source("a.py", "spam") == source("b.py", "spam") != source("c.py", "ham")


@pytest.mark.parametrize(
    ("score", "counts"),
    [
        ("metrics.accuracy_score(y_test, guess)", True),
        ("(guess == y_test).mean()", True),
        ("guess == y_test", False),
        ("metrics.accuracy_score(y_test, guess) - metrics.log_loss(y_test, guess)", False),
    ],
)
def test_only_a_count_of_rows_has_few_answers(score, counts):
    loop = f"""
rate = 1
for _ in range(3):
    guess = LogisticRegression(C=rate).fit(X_train, y_train).predict(X_test)
    rate = tune({score})
"""
    assert (measured(DIGITS + SPLIT.format("") + loop).candidates != "inf") == counts


def test_an_unseeded_split_has_no_source():
    assert not measured(split()).source


@pytest.mark.parametrize("sizes", [(None, 0.3), (0.7, None), (0.5, 0.1), (100, None), (None, 7)])
def test_sides_are_rounded_as_scikit_learn_does(sizes):
    selection = pytest.importorskip("sklearn.model_selection")
    for rows in (150, 569, 1797):
        sides = selection.train_test_split(range(rows), train_size=sizes[0], test_size=sizes[1])
        assert split_sizes.two_sides(rows, *sizes) == [len(each) for each in sides]


@pytest.mark.parametrize(
    "counts", ["rows=0", "rows=many", "size=3", "rows=3, rows=4", "rows=3, positives=3", ""]
)
def test_a_malformed_size_is_reported(tmp_path, counts):
    path = tmp_path / "train.py"
    path.write_text(f"data = load()  # adaptivity: test, {counts}\n")
    assert "ADA902" in cli("check", "--isolated", path).stdout
