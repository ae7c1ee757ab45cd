"""Imports point one way, and the built-in plugins use only what anyone can."""

import ast
from collections import Counter

import networkx
import pytest

import epiminer
from tests.conftest import ROOT

BOTTOM_UP = """
    version core loading runtime paper contrasting discovery checking commands experiments api
    testing cli
"""
LAYERS = BOTTOM_UP.split()
MOST_PACKAGES, MOST_MODULES = 10, 14


def sources():
    """Each module's path, by its name."""
    found = {}
    for base, pattern in (ROOT, "epiminer/**/*.py"), (ROOT / "plugins", "epiminer_*/**/*.py"):
        for path in base.glob(pattern):
            name = ".".join(path.relative_to(base).with_suffix("").parts)
            found[name.removesuffix(".__init__")] = path
    return found


SOURCES = sources()


def imports(path):
    """Each imported module with the names taken from it, late imports and those for types too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from ((alias.name, set()) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield node.module, {alias.name for alias in node.names}


def import_graph(modules):
    graph = networkx.DiGraph()
    graph.add_nodes_from(modules)
    for name, path in modules.items():
        for module, names in imports(path):
            parts = [f"{module}.{part}" for part in names] or [module]
            targets = {part if part in modules else module for part in parts}
            graph.add_edges_from((name, target) for target in targets if target in modules)
    return graph


def circles(graph):
    return [part for part in networkx.strongly_connected_components(graph) if len(part) > 1]


@pytest.fixture(scope="module")
def graph():
    return import_graph(SOURCES)


def test_a_layer_imports_only_itself_and_lower_ones(graph):
    height = {f"epiminer.{layer}": number for number, layer in enumerate(LAYERS)}
    for edge in graph.edges:
        importer, imported = (".".join(name.split(".")[:2]) for name in edge)
        if importer in height:
            assert height.get(imported, len(LAYERS)) <= height[importer], edge


def test_no_modules_import_each_other_in_a_circle(graph):
    assert circles(graph) == []


def test_no_folders_import_each_other_in_a_circle(graph):
    def folder(name):
        is_loose = SOURCES[name].parent.name in SOURCES  # straight under a distributed package
        return name if is_loose else SOURCES[name].parent

    assert circles(networkx.DiGraph((folder(a), folder(b)) for a, b in graph.edges)) == []


def test_a_circle_that_only_types_close_is_seen(tmp_path):
    (tmp_path / "a.py").write_text("from p import b")
    (tmp_path / "b.py").write_text("if TYPE_CHECKING:\n    from p.a import A")
    modules = {"p.a": tmp_path / "a.py", "p.b": tmp_path / "b.py"}
    assert circles(import_graph(modules)) == [{"p.a", "p.b"}]


def test_every_part_has_a_layer():
    assert {name.split(".")[1] for name in SOURCES if name.startswith("epiminer.")} == {
        "__main__",
        *LAYERS,
    }


def test_the_package_reads_as_a_table_of_contents():
    assert len(list(ROOT.glob("epiminer/*/__init__.py"))) <= MOST_PACKAGES


def test_no_folder_is_crowded():
    sizes = Counter(path.parent for path in SOURCES.values() if path.stem != "__init__")
    assert {folder: size for folder, size in sizes.items() if size > MOST_MODULES} == {}


def test_plugins_import_only_public_names():
    paths = list(ROOT.glob("plugins/epiminer_*/**/*.py"))
    assert len(paths) > 30
    for path in paths:
        for module, names in imports(path):
            assert not module.startswith("epiminer."), path
            assert module != "epiminer" or names <= set(epiminer.__all__), path
