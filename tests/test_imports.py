from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_by_way_of_others():
    """import-linter compares siblings, and so misses a circle through a package's __init__."""
    graph = grimp.build_graph("pumpcheck", "sizing", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}

    in_order = list(TopologicalSorter(imports).static_order())  # a CycleError names the circle

    assert in_order.index("pumpcheck.site.setup") < in_order.index("pumpcheck.wsgi")
