"""The rules of CONTRIBUTING.md about how the package is put together."""

import ast
import graphlib
import re
from collections import Counter
from functools import cache

import plain

PACKAGE = plain.ROOT / "adsrepo"
LAYERS = [
    ["runtime", *(path.stem for path in PACKAGE.glob("[a-z]*.py") if path.stem != "plots")],
    ["sets"],
    ["arrays.geometry", "arrays.physics"],
    ["arrays.constraints", "arrays.evaluation"],
    ["arrays.spec", "arrays.requirements", "arrays.setup", "arrays.results", "arrays.synthesis"],
    ["arrays.checks", "arrays.notes", "catalogue.store", "io", "report", "plots"],
    ["arrays", "catalogue"],
    ["web"],
    ["", "__main__", "cli"],
]
"""From the lowest to the highest. A module belongs to the layer that has the longest prefix of its name."""
HEAVY_LIBRARIES = {
    "alembic", "deap", "defusedxml", "distributed", "ezdxf", "fastapi", "finufft", "jinja2", "llvmlite",
    "matplotlib", "numba", "openpyxl", "pebble", "PIL", "platformdirs", "pydantic", "pyproj", "rich",
    "safer", "scipy", "shapely", "skrf", "sympy", "tomli_w", "typer", "uvicorn",
    "charset_normalizer", "clarabel", "igraph",
}  # fmt: skip
ONLY_USED_IN = {
    "sqlalchemy": ("catalogue.store",),
    "sqlite3": ("catalogue.store", "io.writers.dataset", "io.formats.binary.dataset"),
    "fastapi": ("web",),
    "starlette": ("web",),
    "uvicorn": ("web",),
    "jinja2": ("web", "report"),
    "typer": ("cli",),
    "rich": ("cli",),
}
MAX_FUNCTION_LINES = 60
MAX_MODULES_IN_FOLDER = 16


def module_name(path):
    return ".".join(path.relative_to(plain.ROOT).with_suffix("").parts).removesuffix(".__init__")


TREES = {module_name(path): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def is_within(module, *prefixes):
    return any(f"{module}.".startswith(f"adsrepo.{prefix}.".replace("..", ".")) for prefix in prefixes)


def layer_of(module):
    matches = [
        (len(prefix), height)
        for height, layer in enumerate(LAYERS)
        for prefix in layer
        if is_within(module, prefix)
    ]
    return max(matches)[1]


def imported_by(nodes):
    """Return what these statements import: our modules by their full names, and libraries by their first."""
    names = set()
    for node in nodes:
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                names.add(submodule if submodule in TREES else node.module)
    return {name if name in TREES else name.split(".")[0] for name in names}


def functions_in(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)]


IMPORTS = {module: imported_by(ast.walk(tree)) for module, tree in TREES.items()}


@cache
def is_heavy(name):
    """Tell whether importing a library or a module of ours loads a heavy library."""
    if name not in TREES:
        return name in HEAVY_LIBRARIES
    return any(is_heavy(imported) for imported in imported_by(TREES[name].body))


def test_imports_point_down():
    upward = [
        (module, imported)
        for module in TREES
        for imported in IMPORTS[module] & TREES.keys()
        if layer_of(imported) > layer_of(module)
    ]
    assert upward == []


def test_there_is_no_circle_even_through_a_late_import():
    graph = {module: IMPORTS[module] & TREES.keys() for module in TREES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_no_import_is_hidden_from_these_tests():
    """Only the package's own names and the commands are loaded by name, and no lower layer imports either."""
    loading_by_name = {
        module
        for module, tree in TREES.items()
        if re.search(r"\b(import_module|__import__)\(", ast.unparse(tree))
    }
    assert loading_by_name == {"adsrepo", "adsrepo.cli.app"}


def test_each_library_stays_in_its_part():
    for module, imports in IMPORTS.items():
        for library in imports & ONLY_USED_IN.keys():
            assert is_within(module, *ONLY_USED_IN[library]), (module, library)


def test_the_atlas_reaches_the_catalogue_only_through_its_functions():
    internals = ("catalogue.store", "sets.search", "sets.existence", "arrays.synthesis")
    for module, imports in IMPORTS.items():
        if is_within(module, "web"):
            assert [name for name in imports if is_within(name, *internals)] == [], module


def test_only_the_command_line_names_a_flag():
    flag = re.compile(r"(?<![\w.-])--[a-z][a-z-]+")
    naming = [
        (module, flag.search(node.value)[0])
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and flag.search(node.value)
    ]
    assert [pair for pair in naming if not is_within(pair[0], "cli")] == []


def test_only_the_evaluator_chooses_patterns_and_worst_cases():
    internals = (
        "arrays.physics.patterns.choice",
        "arrays.synthesis.problem.sampled",
        "arrays.evaluation.worst_case",
    )
    for module, imports in IMPORTS.items():
        if not is_within(module, "arrays.physics", "arrays.evaluation", "arrays.synthesis"):
            assert [name for name in imports if is_within(name, *internals)] == [], module


def test_the_optimisers_on_a_lattice_see_only_a_problem():
    for module, imports in IMPORTS.items():
        if is_within(module, "arrays.synthesis.ranking", "arrays.synthesis.refinement"):
            seen = {
                name
                for name in imports
                if is_within(name, "arrays.evaluation.criteria", "arrays.constraints")
            }
            assert seen <= {"adsrepo.arrays.constraints.feasible_set"}, module


def test_only_heavy_libraries_are_imported_late():
    late = {
        (module, name)
        for module, tree in TREES.items()
        for function in functions_in(tree)
        for name in imported_by(ast.walk(function))
    }
    assert [(module, name) for module, name in late if not is_heavy(name)] == []


def test_functions_are_short():
    too_long = []
    for module, tree in TREES.items():
        for function in functions_in(tree):
            body = function.body[1:] if ast.get_docstring(function) else function.body
            if body and body[-1].end_lineno - body[0].lineno >= MAX_FUNCTION_LINES:
                too_long.append((module, function.name))
    assert too_long == []


def test_folders_are_small():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py") if not path.name.startswith("__"))
    large = {folder.name for folder, count in counts.items() if count > MAX_MODULES_IN_FOLDER}
    assert large <= {"commands"}  # That folder has a module for each command.


def test_the_folders_of_the_tests_are_those_of_the_package():
    tests = plain.ROOT / "tests"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert {str(folder) for folder in folders if not (PACKAGE / folder).is_dir()} == {"project", "release"}
