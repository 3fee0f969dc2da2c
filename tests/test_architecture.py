"""The rules of docs/reference/architecture.md that import-linter does not check."""

import ast
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MOST_ENTRIES_IN_A_FOLDER = 16


@pytest.fixture(scope="module")
def modules():
    """The syntax tree of each module, by its dotted name."""
    paths = [path for package in ("app", "widgets", "processing") for path in (ROOT / package).rglob("*.py")]
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths)
    return {name: ast.parse(path.read_bytes()) for name, path in zip(names, paths, strict=True)}


def imports(node):
    """What is imported at run time, inside functions too."""
    if isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{each.name}" for each in node.names)
    elif isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    elif not (isinstance(node, ast.expr) or (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING")):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def test_no_modules_import_each_other_in_a_circle(modules):
    graph = {
        name: {each if each in modules else each.rpartition(".")[0] for each in imports(tree)}
        for name, tree in modules.items()
    }
    assert "processing.recording" in graph["processing.analysis"]
    TopologicalSorter(graph).prepare()  # raises CycleError, which names the modules


def test_no_public_class_name_is_defined_twice(modules):
    places = defaultdict(list)
    for name, tree in modules.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                places[node.name].append(name)
    assert places["Recording"] == ["processing.recording"]
    assert {name: where for name, where in places.items() if len(where) > 1} == {}


def test_no_folder_is_crowded(modules):
    """`processing` itself lists every capability."""
    packages = Counter(name.rpartition(".")[0] for name in modules if name.rpartition(".")[0] != "processing")
    assert {name: count for name, count in packages.items() if count > MOST_ENTRIES_IN_A_FOLDER} == {}
