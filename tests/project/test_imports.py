"""Dependence runs one way, between the Python modules and between the folders of the C++ core."""

import ast
import graphlib
import re
from pathlib import Path

import standfast as sf
from folders import PROJECT
from standfast._files.model_file import public_classes

ROOT = Path(sf.__file__).parent
LAYERS = [
    "_core _extras _progress _brief _arguments _paths",
    "_mistakes _question _tasks",
    "_frozen _drawing _table _intervals",
    "_results",
    "_laws",
    "_monte_carlo _kernels _fitting",
    "_models numerics",
    "_files _studies _plots",
    "_report",
    "_command",
    "__init__ __main__",
]
"""A module or subpackage imports only from itself and from earlier layers."""


def module_of(name):
    """The file, relative to the package and without its suffix, that a dotted name is found in."""
    parts = name.split(".")[1:]
    while True:
        for path in (Path(*parts, "__init__"), Path(*parts)):
            if any((ROOT / f"{path}{suffix}").is_file() for suffix in (".py", ".pyi")):
                return path
        parts.pop()


def imports_of(file):
    """Those inside functions and under TYPE_CHECKING too."""
    names = []
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {module_of(name) for name in names if name.partition(".")[0] == "standfast"}


GRAPH = {file.relative_to(ROOT).with_suffix(""): imports_of(file) for file in ROOT.rglob("*.py")}


def test_no_imports_run_in_a_circle():
    order = list(graphlib.TopologicalSorter(GRAPH).static_order())
    assert order.index(Path("_results")) < order.index(Path("_models/base")) < order.index(Path("__init__"))


def test_modules_import_only_from_lower_layers():
    layer = {name: index for index, names in enumerate(LAYERS) for name in names.split()}
    edges = {(module.parts[0], other.parts[0]) for module, others in GRAPH.items() for other in others}
    assert [(user, used) for user, used in edges if user != used and layer[used] >= layer[user]] == []


def test_the_core_includes_only_from_the_layers_that_the_docs_list_earlier():
    layers = re.findall(r"^\| `(\w+)/` \|", (PROJECT / "docs" / "architecture.md").read_text(encoding="utf-8"), re.M)
    core = PROJECT / "cpp" / "src"
    assert sorted(layers) == sorted(folder.name for folder in core.iterdir())
    edges = {
        (file.relative_to(core).parts[0], used)
        for file in core.rglob("*.[ch]pp")
        for used in re.findall(r'#include "(?!standfast/)(\w+)/', file.read_text(encoding="utf-8"))
    }
    assert [(user, used) for user, used in edges if layers.index(used) > layers.index(user)] == []
    assert ("solvers", "simulation") not in edges


def test_a_model_file_can_name_every_public_law_and_model():
    bases = (sf.Model, sf.Law, sf.Downton, sf.MarshallOlkin)
    classes = {name: kind for name in sf.__all__ if isinstance(kind := getattr(sf, name), type)}
    concrete = {name for name, kind in classes.items() if issubclass(kind, bases)} - {"Model", "Law"}
    assert set(public_classes(bases)) == concrete
