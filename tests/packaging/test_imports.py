"""No files of the package import each other in a circle, imports for typing aside."""

import grimp
import networkx

from tests.support.examples import write


def circles(package):
    graph = grimp.build_graph(package, exclude_type_checking_imports=True, cache_dir=None)
    imports = networkx.DiGraph(
        (module, imported)
        for module in graph.modules
        for imported in graph.find_modules_directly_imported_by(module)
    )
    return [each for each in networkx.strongly_connected_components(imports) if len(each) > 1]


def test_no_files_import_each_other_in_a_circle():
    assert circles("flake8_adaptivity") == []


def test_an_import_in_a_function_closes_a_circle_but_one_for_typing_does_not(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    write(
        {
            "tangle/__init__.py": "",
            "tangle/top.py": "from tangle import late, typed",
            "tangle/late.py": "def f():\n    from tangle import top",
            "tangle/typed.py": "if TYPE_CHECKING:\n    from tangle import top",
        }
    )
    assert circles("tangle") == [{"tangle.top", "tangle.late"}]
