"""Notebooks as people export them, through the command."""

import json
from pathlib import Path

import pytest

from tests.support.running import cli, findings, found, module
from tests.support.samples import ROOT, notebook, write

HEAD = "from flake8_adaptivity import query\na = query(lambda row: row[0])\n"
SECOND = "query(lambda row: row[0] > a)"
COLAB = "# Commented out IPython magic to ensure Python compatibility.\n"
COMMAND = "\n# COMMAND ----------\n\n"
CELL_MAGIC = "get_ipython().run_cell_magic"

# Each has one finding, at the start of SECOND.
SCRIPTS = {
    "shell": f"!pip install a \\\n  b\nif a:\n    !echo don't (\n%matplotlib inline\n{SECOND}\n",
    "assigned shell": f"files = !ls\nhome = %env HOME\n{SECOND}\n",
    "time": f"for _ in [1]:\n    %time y = {SECOND}\n",
    "assigned time": f"y = %time {SECOND}\n",
    "continued time": f"%time y = \\\n    {SECOND}\n",
    "time cell": f"%%time\n{SECOND}\n",
    "colab line": f"{COLAB}# %cd /content\nif a:\n#   %time y = {SECOND}\n",
    "colab cell": f"{COLAB}# %%time\n# if a:\n# \n#     !ls\n#     {SECOND}\n\nprint(a)\n",
    "colab empty block": f"{COLAB}if a:\n#   %cd x\npip install torch\nquery?\n{SECOND}\n",
    "colab operator": f"{COLAB}print('%s'\n#       % ({SECOND}))\n",
    "colab own comment": f"{COLAB}if a:\n# %cd x\n    {SECOND}\n",
    "colab other cell": f"{COLAB}# %%writefile b.py\n# query(a)\n\n{SECOND}\n",
    "databricks": f"{COMMAND}# MAGIC %md query(a)\n{COMMAND}# MAGIC %sql\n# MAGIC query(a)\n"
    f"{COMMAND}# MAGIC %python\n# MAGIC\n# MAGIC {SECOND}\n",
    "databricks time": f"{COMMAND}# MAGIC %%time\n# MAGIC {SECOND}\n",
    "jupytext": f'# %% language="bash"\n# ls\n\n# %%\nif a:\n    # %time y = {SECOND}\n',
    "jupytext continued": f"# %%\n# %time y = \\\n#     {SECOND}\n",
    "jupytext spark": f'# %% language="spark"\n# {SECOND}\n',
    "jupytext prose": f"# %% [markdown]\n# %time query(a)\n\n# %%\npip install a\n{SECOND}\n",
    "hydrogen": f"# %%\n%%bash\nls -l $HOME\n\n# %%\n%%time\n{SECOND}\n",
    "nbconvert cell": f"{CELL_MAGIC}('time', '', 'x = \\'é\\'\\n!ls\\n\\'\\t\\'; {SECOND}\\n')\n",
    "nbconvert wrapped": f'{CELL_MAGIC}(\n    "capture",\n    "out",\n    "%time {SECOND}",\n)\n',
    "nbconvert lines": f'{CELL_MAGIC}("time", "", """x = 1\n{SECOND}""")\n',
    "nbconvert line": f"if a:\n    get_ipython().run_line_magic('timeit', '-n 1 {SECOND}')\n",
    "nbconvert assigned": f"y = get_ipython().run_line_magic('time', '{SECOND}')\n",
    "nbconvert old": f"get_ipython().magic(u'time {SECOND}')\n",
    "shell in a name": f"shell = get_ipython()\nshell.run_cell_magic('time', '', '{SECOND}')\n",
    "shell of a module": f"import IPython\nIPython.get_ipython().magic('time {SECOND}')\n",
    "nbconvert other": f"{CELL_MAGIC}('bash', '', 'query(a)')\n{SECOND}\n",
}
QUARTO = f"""\
---
title: Study
---

```{{python}}
#| label: first
{HEAD}```

```{{r}}
a <- query(a)
```

```{{python}}
#| eval: false
query(a)
```

```{{python, eval=FALSE}}
query(a)
```

````markdown
```{{{{python}}}}
query(a)
```
````

```python
query(a)
```

1. Then:

   ```{{python}}
   {SECOND}
   ```
"""
STOPS = (ROOT / "fixtures/fixes/stops_on_the_test_score.py").read_text(encoding="utf-8")


def place_in(text, part=SECOND):
    before = text[: text.index(part)]
    return before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1


def places(*arguments):
    return [(each["code"], each["line"], each["column"]) for each in findings(*arguments)]


@pytest.mark.parametrize("path", sorted((ROOT / "fixtures/saved").iterdir()), ids=lambda p: p.name)
def test_saved_fixtures(path):
    assert [code for _, code in found(path)] == ["ADA201"]


@pytest.mark.parametrize("name", SCRIPTS)
def test_an_exported_script_is_analysed_in_place(name):
    text = HEAD + SCRIPTS[name]
    write({"a.py": text})
    assert places("a.py") == [("ADA101", *place_in(text))]


def test_flake8_sees_the_code_in_comments_and_strings():
    names = "nbconvert cell", "databricks", "colab cell", "jupytext spark"
    texts = {f"{name}.py": HEAD + SCRIPTS[name] for name in names}
    texts["respelled.py"] = f"{HEAD}b = 1 if a else(lambda: 0); {SECOND}\n"
    texts["imports.py"] = f"{HEAD}from newer import same\na = same(a)\n{SECOND}\n"
    write({**texts, "newer.py": "!ls\ndef same[T](x: T):\n    return x\n"})
    done = module("flake8", "-j1", "--select=ADA,E9", "--format=%(code)s %(path)s:%(row)d:%(col)d")
    expected = {"ADA101 ./{}:{}:{}".format(name, *place_in(text)) for name, text in texts.items()}
    [refused] = set(done.stdout.splitlines()) - expected
    assert refused.startswith("E999 ./newer.py:1:")
    assert set(done.stdout.splitlines()) > expected


def test_an_export_that_was_pasted_into_a_cell():
    write({"a.ipynb": notebook(HEAD, SCRIPTS["nbconvert cell"])})
    assert places("a.ipynb") == [("ADA101", *place_in(SCRIPTS["nbconvert cell"]))]


def test_an_exported_helper_is_followed():
    helper = f"!pip install a\n{HEAD}{CELL_MAGIC}('time', '', 'b = 1\\ndef first():\\n  return a')"
    main = "from helper import first, query\nb = first()\nquery(lambda row: row[0] > b)\n"
    write({"helper.py": helper, "main.py": main})
    assert places("main.py") == [("ADA101", 3, 1)]


@pytest.mark.parametrize(
    "text",
    [
        f"# %time {SECOND}\n# MAGIC number\n# MAGIC {SECOND}\n",
        f'"""\n{COLAB}# %%time\n# {SECOND}\n%time {SECOND}\n"""\n',
        f"{COLAB}# %cd x\n# {SECOND}\n",
    ],
)
def test_comments_and_strings_stay_what_they_are(text):
    write({"a.py": HEAD + text})
    assert cli("check", "a.py").returncode == 0


@pytest.mark.parametrize(
    "text",
    ["x = !done", "x = 1\n    % (2)", "x = 1\n%count", "x = %size", "!= 3", "x?", "!ls\ndef (:"],
)
def test_a_mistake_is_still_an_error(text):
    write({"a.py": f"{text}\n"})
    done = cli("check", "a.py")
    assert done.returncode == 2
    assert f"syntax error in line {len(text.splitlines())}:" in done.stderr


@pytest.mark.parametrize(
    "text",
    [
        f"{COLAB}# %%time\n# x = (\n",
        f"\n{CELL_MAGIC}('time', '', '(')",
        f"print(get_ipython().run_line_magic('time', '{SECOND}'))",
        f"if a: {CELL_MAGIC}('time', '', '{SECOND}')",
    ],
)
def test_hidden_code_that_cannot_be_read_is_named(text):
    write({"a.py": HEAD + text})
    assert [each[:2] for each in places("a.py")] == [("ADA901", len((HEAD + text).splitlines()))]


@pytest.mark.parametrize(
    ("language", "magic"),
    [("pyspark", ""), ("pyspark", "%%local"), ("python", "%%spark -o df"), ("scala", "%%pyspark")],
)
def test_spark_kernels(language, magic):
    others = ["%%sql\nquery(a)", "%%spark -c sql\nquery(a)", "%%spark\nval a = 1", "%sql\nselect 1"]
    cells = f"{magic}\n{HEAD}", *others, f"{magic}\n{SECOND}"
    write({"a.ipynb": notebook(*cells, language_info={"name": language})})
    assert [(each["code"], each["cell"]) for each in findings("a.ipynb")] == [("ADA101", 6)]


@pytest.mark.parametrize("indent", [1, None])
@pytest.mark.parametrize("split", [str, lambda text: [text[:9], text[9:]]], ids=["one", "parts"])
def test_a_source_in_one_string_is_found_in_the_file(indent, split):
    cell = {"source": split(f"{HEAD}s = '\\n'\n{SECOND}\nx = 1"), "cell_type": "code"}
    text = json.dumps({"cells": [cell]}, indent=indent)
    write({"a.ipynb": text})
    assert places("a.ipynb") == [("ADA101", 4, 1)]
    line, column = place_in(text)
    assert f"line={line},col={column}," in cli("check", "--format=github", "a.ipynb").stdout


@pytest.mark.parametrize("kind", ['"cell_type": "CODE"', '"cell_type": null', '"type": "code"'])
def test_a_cell_of_unknown_type_is_named(kind):
    text = notebook("x = 1").replace('"cell_type": "code"', kind)
    write({"a.ipynb": text})
    [finding] = findings("a.ipynb")
    assert finding["code"] == "ADA901"
    assert "cell_type" in finding["message"]
    assert finding["line"] == place_in(text, kind)[0] - ("cell_type" not in kind)


@pytest.mark.parametrize("form", ["text", "concise", "json", "sarif", "github", "gitlab"])
def test_what_is_omitted_is_named(form):
    script = f"!ls\n{COMMAND}# MAGIC %md a\n{COMMAND}# MAGIC %sql\n# MAGIC select 1\n"
    cells = notebook("x = 1\n!ls", "%%sql\nselect 1")
    write({"a.py": script, "b.ipynb": cells, "c.qmd": "```{r}\n1\n```\n"})
    done = cli("check", "-j1", "--format", form, ".")
    sentence = "Not analysed: 2 shell lines, 1 %sql cell, 1 %%sql cell, 1 {r} chunk."
    assert (done.returncode, sentence in done.stderr) == (0, True)
    if form == "json":
        assert [tuple(each.values()) for each in json.loads(done.stdout)["omitted"]] == [
            ("a.py", 1, "shell line"),
            ("a.py", 9, "%sql cell"),
            ("b.ipynb", 1, 2, "shell line"),
            ("b.ipynb", 2, 1, "%%sql cell"),
            ("c.qmd", 1, "{r} chunk"),
        ]
    assert form not in ("sarif", "github") or "shell line" in done.stdout


@pytest.mark.parametrize(
    ("name", "text", "kinds"),
    [
        ("a.ipynb", notebook("%%timeit -n 1 x = f()\ng(x)"), ["%%timeit set-up line"]),
        ("a.ipynb", notebook("%%timeit -n 1 -r2\ng()", "%%prun -s time\ng()"), []),
        ("a.py", f"{CELL_MAGIC}('prun', 'f()', 'g()')\n", ["%%prun set-up line"]),
        (
            "a.py",
            "import os\nos.system('ls')\nprint(get_ipython().getoutput('ls'))",
            ["shell line"],
        ),
        ("a.py", "# generated by Colab\n# %%time\n# f()\n# %time g()", ["commented magic"] * 2),
        ("a.py", f"{COLAB}# %%time\n# f()\n\n# %%capture\n# g()\n", ["commented magic"]),
        ("a.qmd", "```{python}\n#| file: b.py\n```\n{{< embed b.ipynb >}}", ["included file"] * 2),
        ("a.qmd", "```{python}\n#| echo=TRUE, eval = F\nf()\n```\n", ["unevaluated chunk"]),
        ("a.qmd", "```{python}\n#| eval: !expr FALSE # slow\nf()\n```\n", ["unevaluated chunk"]),
    ],
)
def test_the_kind_of_what_is_omitted(name, text, kinds):
    write({name: text})
    omitted = json.loads(cli("check", "--format=json", name).stdout)["omitted"]
    assert [each["kind"] for each in omitted] == kinds


@pytest.mark.parametrize(
    "start",
    [
        "```python\nnever closed\n\n```{python}",
        "~~~~~~\n\n```{python}",
        "- ```python\n  shown\n  ```\n\n```{python}",
        '```{python}\n#| fig-cap: "With eval: false"',
        "```{python}\n#| params:\n#|   eval: false",
        '```{python, fig.cap="a, eval=FALSE", no.eval=FALSE}',
    ],
)
def test_prose_and_captions_do_not_hide_a_chunk(start):
    text = f"# Label encoding: one-hot\n\n```{{python}}\n{HEAD}```\n\n{start}\n{SECOND}\n```\n"
    write({"a.qmd": text})
    assert places("a.qmd") == [("ADA101", *place_in(text))]


def test_quarto_is_found_in_a_folder_with_the_files_own_lines():
    write({"report/a.qmd": QUARTO})
    assert places(".") == [("ADA101", *place_in(QUARTO))]


def test_quarto_chunks_may_be_off_by_default():
    text = QUARTO.replace("title: Study", "execute:\n  eval: false")
    on = text.replace("#| label: first", "#| eval: true").replace(
        SECOND, f"# | eval: true\n   {SECOND}"
    )
    write({"off.qmd": text, "on.qmd": on})
    assert found(".") == [("on.qmd", "ADA101")]


def test_noqa_and_baselines_hold_in_quarto_and_in_strings():
    texts = {
        "a.qmd": QUARTO,
        "b.py": HEAD + SCRIPTS["nbconvert lines"],
        "c.py": HEAD + SCRIPTS["colab cell"],
    }
    write({name: text.replace(SECOND, f"{SECOND}  # noqa: ADA101") for name, text in texts.items()})
    assert "(3 silenced by noqa)" in cli("check", "-j1", ".").stderr
    write(texts)
    cli("check", "-j1", "--write-baseline", "known.json", ".")
    write({name: f"\n\n{text}" for name, text in texts.items()})
    assert "(3 in the baseline)" in cli("check", "-j1", "--baseline", "known.json", ".").stderr


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("a.py", "!pip install a \\\n  b\n", "!ls\n"),
        ("a.qmd", "# Label encoding: A\n```{python}\n#| echo: false\n", "```\nB\n"),
    ],
)
def test_a_fix_is_that_of_the_plain_script(name, before, after):
    write({"plain.py": STOPS, name: before + STOPS + after})
    assert cli("check", "-j1", "--fix", "plain.py", name).returncode == 0
    assert Path(name).read_text() == before + Path("plain.py").read_text() + after


@pytest.mark.parametrize(
    "more",
    [
        f"{COLAB}# %%time\n# print(model)\n",
        f"{CELL_MAGIC}('time', '', 'print(model)')\n",
        "x = 1 if 2 else(lambda: 0)\n",
        "lazy import os\n",
    ],
)
def test_a_fix_is_declined_where_it_cannot_be_stored_or_verified(more):
    write({"a.py": STOPS + more})
    done = cli("check", "--fix", "a.py")
    assert (done.returncode, Path("a.py").read_text()) == (1, STOPS + more)
    assert "internal error" not in done.stderr
