import ast
import subprocess
import sys

import pytest

import wflo_mdao as wf
from tests.farms import ROOT

MAY_IMPORT = {
    "plant": set(),
    "physics": {"plant"},
    "search": {"physics", "plant"},
    "components": {"physics", "plant"},
    "groups": {"components", "physics", "plant"},
    "drivers": {"search", "groups", "components", "physics", "plant"},
    "io": {"plant"},
    "report": {"physics", "plant"},
    "cli": {"io", "report", "drivers", "groups", "physics", "plant"},
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")


def imports(layer):
    return [name for path in (ROOT / "wflo_mdao" / layer).rglob("*.py") for name in imports_of(path)]


# Within a layer, a folder may import only from those that are listed before it, and from its own subfolders.
FOLDER_ORDER = {
    "plant": ["checks", "assessment", "offshore", "rules", "", "resource"],
    "physics": [
        "simd",
        "geometry",
        "rules",
        "wakes",
        "costs",
        "inputs",
        "downwind",
        "curl",
        "places",
        "pairwise",
        "sketch",
        "steering",
        "",
        "blockage",
        "external",
    ],
    "search": [
        "problem",
        "starts",
        "probing",
        "runtime",
        "coupling",
        "methods/shared",
        "methods",
        "methods/auto",
        "methods/rows",
        "methods/grs",
        "methods/loga",
        "",
    ],
    "drivers": ["model", "core", "nesting", ""],
    "io": ["basics", "syntax", "tables", "formats", "", "study", "results"],
    "report": ["figures", "plots", "svg", ""],
}
FOLDERS = sorted(path.parent for path in (ROOT / "wflo_mdao").rglob("__init__.py"))


def place_in_order(layer, parts):
    """Of the deepest listed folder that holds the module with this path within the layer."""
    order = FOLDER_ORDER[layer]
    return order.index(next(each for depth in (2, 1, 0) if (each := "/".join(parts[:depth])) in order))


@pytest.mark.parametrize("layer", FOLDER_ORDER)
def test_imports_within_a_layer_point_one_way(layer):
    root = ROOT / "wflo_mdao" / layer
    assert {path.parent.name for path in root.glob("*/__init__.py")} <= set(FOLDER_ORDER[layer])
    for path in root.rglob("*.py"):
        own = place_in_order(layer, path.relative_to(root).parts)
        for name in imports_of(path):
            assert name[:2] != ["wflo_mdao", layer] or place_in_order(layer, name[2:]) <= own, (path, name)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: str(folder.relative_to(ROOT)))
def test_a_folder_is_small_and_says_what_belongs_there(folder):
    assert folder.name == "components" or len(list(folder.glob("[!_]*.py"))) <= 16
    assert len(ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))).splitlines()) > 1


def test_no_driver_is_far_from_the_base_class():
    for name in (name for name in wf.__all__ if name.endswith("Driver")):
        assert [each.__name__ for each in getattr(wf, name).__mro__].index("LayoutDriver") <= 2


def test_every_layer_has_a_rule():
    assert {path.parent.name for path in (ROOT / "wflo_mdao").glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    used = {name[1] for name in imports(layer) if name[0] == "wflo_mdao" and len(name) > 1}
    assert used - {layer, "atomic", "options_doc", "versions"} <= MAY_IMPORT[layer]


@pytest.mark.parametrize("layer", ["plant", "physics", "search"])
def test_the_lower_layers_do_without_openmdao(layer):
    assert "openmdao" not in {name[0] for name in imports(layer)}


def test_every_public_name_resolves():
    assert all(getattr(wf, name).__name__ == name for name in wf.__all__)
    with pytest.raises(AttributeError):
        _ = wf.Nothing


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, wflo_mdao.cli.main; print({'numpy', 'numba', 'openmdao', 'windIO'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"
