import ast
import subprocess
import sys
from pathlib import Path

import pytest
import vftwin_hw

import vftwin

PACKAGE = Path(vftwin.__file__).parent
HARDWARE = Path(vftwin_hw.__file__).parent
DISPLAYS = {"plot", "save", "__repr__", "_repr_html_"}
LAYERS = [
    {"manifolds"},
    {"lqt"},
    {"recordings"},
    {"analysis"},
    {"fixtures"},
    {"control"},
    {"robots", "backend"},
    {"scenario"},
    {"task"},
    {"vision"},
    {"sim", "operators"},
    {"vftwin_hw"},
    {"runtime"},
    {"study"},
    {"live"},
    {"report"},
    {"runtime.verbs"},
    {"envs"},
    {"cli", "__init__", "__main__"},
]
HEAVY = ("pybullet", "roboticstoolbox", "spatialmath", "matplotlib", "rclpy", "pygame", "pandas")


def level(name):
    levels = [index for index, layer in enumerate(LAYERS) if name in layer]
    assert levels or name.startswith("_"), f"{name} has no place in the layers"
    return levels[0] if levels else -1


def imports_of(path):
    yield from imports_under(ast.parse(path.read_text("utf-8")))


def imports_under(node, displaying=False):
    """Every imported name, less those of `report` that a result's display imports late."""
    displaying |= isinstance(node, ast.FunctionDef) and node.name in DISPLAYS
    if isinstance(node, ast.ImportFrom):
        if not (displaying and node.module.startswith("vftwin.report")):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imports_under(child, displaying)


def layer_of(name):
    if name.startswith("vftwin.runtime.verbs"):
        return level("runtime.verbs")
    package, module, *_ = (*name.split("."), "__init__")
    return level(module if package == "vftwin" else package)


def test_imports_only_run_downward():
    upward = [
        f"{path.relative_to(package.parent)} imports {name}"
        for package in (PACKAGE, HARDWARE)
        for path in package.rglob("*.py")
        for name in imports_of(path)
        if name.split(".")[0] in (PACKAGE.name, HARDWARE.name)
        and layer_of(name) > layer_of(".".join(path.relative_to(package.parent).parts))
    ]
    assert upward == []


def test_the_controller_has_no_clock_files_or_physics():
    used = {
        n.split(".")[0] for path in (PACKAGE / "control").glob("*.py") for n in imports_of(path)
    }
    assert used <= {"abc", "collections", "math", "numpy", "pydantic", "scipy", "typing", "vftwin"}


def test_no_operator_can_see_a_fixture():
    used = [name for path in (PACKAGE / "operators").glob("*.py") for name in imports_of(path)]
    unaware = [name for name in used if not name.startswith("vftwin.control.state.")]
    assert not [name for name in unaware if name.startswith(("vftwin.fixtures", "vftwin.control"))]


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], (*HEAVY, "numba", "scipy")),
        (["fit", "via.csv", "-o", "fixture.json"], ("pybullet", "roboticstoolbox", "matplotlib")),
    ],
)
def test_a_command_loads_only_what_it_needs(arguments, absent, tmp_path):
    (tmp_path / "via.csv").write_text("x,y,z\n0,0,0.1\n0.01,0,0.1\n0.02,0.01,0.1\n")
    script = (
        "import sys; from vftwin.cli import main;"
        f"main({arguments}, standalone_mode=False); print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    loaded = done.stdout.splitlines()[-1].split()
    assert "vftwin.cli" in loaded
    assert not set(loaded) & set(absent)
