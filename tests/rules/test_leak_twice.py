"""The same rows are drawn, loaded or appended twice."""

import pytest

from tests.support.leaks import COLUMNS, FIT, IMPORTS, SCORE, SPLIT, assert_marked_leaks, cases

TABLES = """
model = LogisticRegression().fit(train[["age"]], train.late){}
print(accuracy_score(test.late, model.predict(test[["age"]])))
"""
LOADERS = """
net = torch.nn.Linear(3, 3)
optimizer = torch.optim.SGD(net.parameters())
for x, y in train_loader:
    torch.nn.functional.cross_entropy(net(x), y).backward(){}
    optimizer.step()
for x, y in test_loader:
    print((net(x).argmax(1) == y).sum())
"""
VISION = """
from torch.utils.data import DataLoader, Subset
from torchvision import datasets, transforms
"""
LEAK = "  # ADA401"


@cases("""
    # two shares
    train = df.sample(frac=0.8, random_state=0)
    test = df.sample(frac=0.2, random_state=1)

    # two numbers and one seed
    test = df.sample(200, random_state=0).reset_index(drop=True)
    train = df.sample(n=800, random_state=0).copy()

    # samples of each class
    train = df.groupby("late").sample(frac=0.8)
    test = df.groupby("late").sample(frac=0.2)

    # one file
    train = pd.read_csv("train.csv")
    test = pd.read_csv("train.csv")

    # one file through a helper
    def load(name):
        return pd.read_parquet(f"data/{name}.parquet").fillna(0)
    train, test = load("loans"), load("loans")
""")
def test_a_table_gives_the_same_rows_twice(code):
    assert_marked_leaks(IMPORTS + code + TABLES.format(LEAK))


@cases("""
    # the first sample is dropped
    train = df.sample(frac=0.8)
    test = df.drop(train.index).sample(frac=0.5)

    # it is dropped in place
    test = df.sample(frac=0.2)
    df.drop(test.index, inplace=True)
    train = df.sample(frac=1)

    # it is masked afterwards
    train, test = df.sample(frac=0.8), df.sample(frac=0.5)
    test = test[~test.index.isin(train.index)]

    # one shuffle is cut
    train = df.sample(frac=1, random_state=0)[:800]
    test = df.sample(frac=1, random_state=0)[800:]

    # samples of two years
    train = df[df.year < 2020].sample(800)
    test = df[df.year == 2020].sample(200)

    # weights
    train = df.sample(800, weights="is_old")
    test = df.sample(200, weights="is_new")

    # a generator
    import synthetic
    maker = synthetic.Maker(df)
    train, test = maker.sample(800), maker.sample(200)

    # two files
    train, test = pd.read_csv("train.csv"), pd.read_csv("test.csv")

    # two parts of a file
    train, test = pd.read_csv("all.csv", nrows=800), pd.read_csv("all.csv", skiprows=800)

    # slices of one file
    train, test = pd.read_csv("all.csv")[:800], pd.read_csv("all.csv")[800:]

    # masks that come later
    train, test = pd.read_csv("all.csv"), pd.read_csv("all.csv")
    train = train[train.year < 2020]
    test = test[test.year == 2020]

    # joins with two lists
    train = pd.read_csv("all.csv").merge(pd.read_csv("old.csv"))
    test = pd.read_csv("all.csv").merge(pd.read_csv("new.csv"))

    # methods that are not known
    import parts
    cutter = parts.Cutter()
    train, test = cutter.old(pd.read_csv("all.csv")), cutter.new(pd.read_csv("all.csv"))

    # one name in two folders
    import os
    train = pd.read_csv("rows.csv")
    os.chdir("../later")
    test = pd.read_csv("rows.csv")

    # paths that are not stated
    train, test = pd.read_csv(input()), pd.read_csv(input())

    # options that are not stated
    import settings
    train, test = pd.read_csv("all.csv", **settings.A), pd.read_csv("all.csv", **settings.B)
""")
def test_a_table_gives_other_rows(code):
    assert_marked_leaks(IMPORTS + code + TABLES.format(""))


@pytest.mark.parametrize("name", ["train_eval", "val", "again", "test_on_train"])
def test_a_training_score_is_meant(name):
    loads = 'train, test = pd.read_csv("train.csv"), pd.read_csv("train.csv")'
    assert_marked_leaks(IMPORTS + (loads + TABLES.format("")).replace("test", name))


@pytest.mark.parametrize(
    ("train", "test", "mark"),
    [
        ('MNIST("data", train=True, download=True)', 'MNIST("data", train=True)', LEAK),
        ('MNIST("data", train=True)', 'MNIST("data", train=False)', ""),
        ('MNIST("data", train=True)', 'FashionMNIST("data", train=True)', ""),
        ('SVHN("data", split="train")', 'SVHN("data", split="train")', LEAK),
        ('ImageFolder("a", transform=transforms.ToTensor())', 'ImageFolder("a")', LEAK),
        ('ImageFolder("a")', 'ImageFolder("b")', ""),
        ('ImageFolder("a", is_valid_file=old)', 'ImageFolder("a", is_valid_file=new)', ""),
    ],
)
def test_a_data_set_is_loaded_twice(train, test, mark):
    loads = f"train_set, test_set = datasets.{train}, datasets.{test}\n"
    loads += "train_loader, test_loader = DataLoader(train_set, shuffle=True), DataLoader(test_set)"
    assert_marked_leaks(IMPORTS + VISION + loads + LOADERS.format(mark))


@cases("""
    # samplers
    train_loader = DataLoader(train_set, sampler=first)
    test_loader = DataLoader(test_set, sampler=second)

    # options that may hold samplers
    train_loader, test_loader = DataLoader(train_set, **first), DataLoader(test_set, **second)

    # subsets
    train_loader = DataLoader(Subset(train_set, first))
    test_loader = DataLoader(Subset(test_set, second))

    # stores
    train_set.samples = train_set.samples[:800]
    test_set.samples = test_set.samples[800:]
    train_loader, test_loader = DataLoader(train_set), DataLoader(test_set)

    # a function that is not known
    divide(train_set, test_set)
    train_loader, test_loader = DataLoader(train_set), DataLoader(test_set)
""")
def test_two_loads_are_then_kept_apart(code):
    loads = "from parts import divide, first, second\n"
    loads += 'train_set, test_set = datasets.ImageFolder("a"), datasets.ImageFolder("a")\n'
    assert_marked_leaks(IMPORTS + VISION + loads + code + LOADERS.format(""))


@pytest.mark.parametrize(
    "load",
    [
        "keras.utils.image_dataset_from_directory",
        "keras.preprocessing.image.ImageDataGenerator().flow_from_directory",
    ],
)
@pytest.mark.parametrize(
    ("train", "test", "mark"),
    [
        ('"a", batch_size=8', '"a", shuffle=False', LEAK),
        ('"a"', '"b"', ""),
        ('"a", subset="training"', '"a", subset="validation"', ""),
    ],
)
def test_a_folder_is_loaded_twice(load, train, test, mark):
    code = f"""
train_data, test_data = {load}({train}), {load}({test})
model = keras.Sequential()
model.fit(train_data){mark}
print(model.evaluate(test_data))
"""
    assert_marked_leaks(IMPORTS + code)


@pytest.mark.parametrize(
    ("first", "second", "mark"),
    [
        ("pick(row, 1)", "pick(row, 0)", ""),
        ("store.draw(row)", "store.draw(row)", ""),
        ("lib.pick(row, 1)", "lib.flip(lib.pick(row, 0))", ""),
        ("store.left(row)", "np.array(store.right(row))", ""),
        ("row", "store.flip(row)", LEAK),
        ("lib.measure(row)", "lib.measure(lib.flip(row))", LEAK),
    ],
)
def test_two_calls_on_one_row_may_give_other_data(first, second, mark):
    code = f"""
import lib
store, X, y = lib.Store(), [], []
for row in df.user:
    X.append({first})
    X.append({second}){mark}
"""
    assert_marked_leaks(IMPORTS + code + SPLIT + FIT + SCORE)


@cases("""
    # several tables are changed in place through one variable
    from tqdm import tqdm
    import lib
    parts = [lib.load("a"), lib.load("b")]
    for part in tqdm(parts, desc="tables"):
        part.rename(columns=lib.NAMES, inplace=True)
        part["a"] = part["a"].astype(str)
    df = pd.concat(parts)

    # a call lists the tables anew
    df = pd.concat(list((df, pd.read_csv("more.csv"))))

    # a call reverses them
    df = pd.concat(tuple(reversed([df, pd.read_csv("more.csv")])))

    # either of two is changed in place
    other = pd.read_csv("more.csv")
    part = other if df.empty else df
    part.fillna(0, inplace=True)
    df = pd.concat([df, other])

    # what is put into either of two still counts
    other = pd.read_csv("more.csv")
    part = other if df.empty else df
    part.fillna(df.mean(), inplace=True)  # ADA402

    # the copies are dropped
    df = pd.concat([df, df[df.a > 1]]).drop_duplicates()

    # dropped after a draw with replacement
    df = df.sample(9000, replace=True)
    df = df.drop_duplicates(subset="id")

    # dropped before they are made
    df = df.drop_duplicates()
    df = pd.concat([df, df[df.a > 1]])  # ADA401
""")
def test_joined_tables_share_no_row_unless_copies_stay(code):
    assert_marked_leaks(IMPORTS + code + COLUMNS + SPLIT + FIT + SCORE)
