"""No module imports itself by way of others, not even for type checking or inside a function."""

import grimp
import networkx as nx


def circles(*packages):
    """One circle from each knot of modules."""
    found = grimp.build_graph(*packages, exclude_type_checking_imports=False, cache_dir=None)
    imports = nx.DiGraph(
        (module, other)
        for module in found.modules
        for other in found.find_modules_directly_imported_by(module)
    )
    knots = [knot for knot in nx.strongly_connected_components(imports) if len(knot) > 1]
    return [sorted(module for module, _ in nx.find_cycle(imports.subgraph(knot))) for knot in knots]


def test_there_is_no_import_circle():
    assert circles("coa_eval", "lmgsum_core") == []


def test_a_circle_is_found_through_type_checking_and_a_function(tmp_path, monkeypatch):
    package = tmp_path / "knotted"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "a.py").write_text(
        "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import knotted.b\n"
    )
    (package / "b.py").write_text("def late():\n    from knotted import a\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert circles("knotted") == [["knotted.a", "knotted.b"]]
