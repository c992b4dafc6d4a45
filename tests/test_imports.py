import ast
import re
from graphlib import TopologicalSorter

import grimp

from tests.support import ROOT


def test_no_module_imports_itself_by_way_of_others():
    """import-linter compares siblings, and so misses a circle through a package's __init__."""
    graph = grimp.build_graph("pumpcheck", "sizing", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}

    in_order = list(TopologicalSorter(imports).static_order())  # a CycleError names the circle

    assert in_order.index("pumpcheck.site.setup") < in_order.index("pumpcheck.wsgi")


def test_tests_import_neither_each_other_nor_the_benchmarks():
    imported = {
        (path.name, node.module)
        for path in (ROOT / "tests").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom)
    }
    assert ("conftest.py", "tests.support") in imported
    assert {pair for pair in imported if re.search(r"^benchmarks|\.test_", pair[1])} == set()
