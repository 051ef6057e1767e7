"""The rules of docs/architecture.md."""

import ast
import graphlib
from collections import Counter
from functools import cache

import plain

MATHEMATICS = {"constructions", "searches", "existence", "arrays"}
LAYERS = [
    {"cli"}, {"web"}, {"api"}, {"solvers", "options"}, {"readers", "writers"}, {"plots"}, {"wording"},
    {"results", "catalogue"}, MATHEMATICS, {"sets"}, {"base"},
]  # fmt: skip
ARRAY_LAYERS = [
    {"positions"}, {"refinement"}, {"ranking"}, {"problem"}, {"evaluation", "rules"}, {"ceilings"},
    {"patterns"}, {"hardware", "duty", "bounds"}, {"coupling", "errors"}, {"geometry", "elements"},
]  # fmt: skip
HEAVY = {
    "alembic", "deap", "defusedxml", "distributed", "finufft", "llvmlite", "matplotlib", "numba",
    "openpyxl", "platformdirs", "rich", "scipy", "shapely", "skrf", "typer",
    "sympy", "fastapi", "jinja2", "uvicorn", "PIL", "ezdxf", "pymap3d", "tomli_w",
}  # fmt: skip
PACKAGE = plain.ROOT / "adsrepo"
TREES = {
    ".".join(path.relative_to(plain.ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in PACKAGE.glob("*/**/*.py")
}


def imports(nodes):
    """Our modules by their full names, and other packages by their first."""
    for node in nodes:
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            names = [name if name in TREES else node.module for name in names]
        else:
            continue
        yield from (name if name in TREES else name.split(".")[0] for name in names)


def functions(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]


@cache
def is_heavy(name):
    return name in HEAVY or (name in TREES and any(map(is_heavy, imports(TREES[name].body))))


def test_imports_point_down():
    depth, inner = (
        {part: i for i, layer in enumerate(own) for part in layer} for own in (LAYERS, ARRAY_LAYERS)
    )
    for module, tree in TREES.items():
        _, part, *below = module.split(".")
        for name in imports(ast.walk(tree)):
            top, *rest = name.split(".")
            assert not rest or rest[0] == part or depth[rest[0]] > depth[part], (module, name)
            if part == "arrays" and rest[:1] == ["arrays"]:
                assert rest[1] == below[0] or inner[rest[1]] > inner[below[0]], (module, name)
            assert top not in ("sqlalchemy", "sqlite3") or part == "catalogue", module
            assert top not in ("fastapi", "jinja2", "starlette", "uvicorn") or part == "web", module
            assert part != "web" or not rest or rest[0] not in MATHEMATICS | {"catalogue"}, (module, name)
            assert top not in ("typer", "rich") or part == "cli", module
            assert name != "adsrepo.files" or part not in MATHEMATICS, module


def test_figures_come_from_the_evaluator_and_optimisers_see_only_a_problem():
    for module, tree in TREES.items():
        names = [name.removeprefix("adsrepo.arrays.") for name in imports(ast.walk(tree))]
        if not module.startswith("adsrepo.arrays"):
            assert not {"patterns.choice", "problem.sampled", "evaluation.worst_case"} & set(names), module
        if module.startswith(("adsrepo.arrays.synthesis.ranking", "adsrepo.arrays.synthesis.refinement")):
            named = [name for name in names if name.startswith(("ceilings", "rules"))]
            assert set(named) <= {"rules.space"}, module


def test_there_is_no_circle_even_through_a_late_import():
    graph = {module: set(imports(ast.walk(tree))) & TREES.keys() for module, tree in TREES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_only_heavy_libraries_are_imported_late():
    late = {
        (module, name)
        for module, tree in TREES.items()
        for function in functions(tree)
        for name in imports(ast.walk(function))
    }
    assert [pair for pair in late if not is_heavy(pair[1])] == []


def test_functions_are_short():
    def length(function):
        body = function.body[bool(ast.get_docstring(function)) :]
        return body[-1].end_lineno - body[0].lineno + 1 if body else 0

    long = [(module, f.name) for module, tree in TREES.items() for f in functions(tree) if length(f) > 60]
    assert long == []


def test_folders_are_small():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py") if path.name != "__init__.py")
    large = {folder.name for folder, count in counts.items() if count > 16}
    assert large <= {"api", "commands"}  # these have a module for each command


def test_the_folders_of_the_tests_are_those_of_the_package():
    tests = plain.ROOT / "tests"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert {str(folder) for folder in folders if not (PACKAGE / folder).is_dir()} == {"project", "release"}
