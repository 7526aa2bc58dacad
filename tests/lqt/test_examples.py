"""The scripts and the documentation's code run, and show what they claim to."""

import re
import runpy
import sys

import numpy as np
import pytest
from manifold_samples import EXAMPLES
from PIL import Image


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run_script(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    return run_script


def is_a_drawing(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("L")).std() > 10


def test_letter_b_misses_less_as_control_gets_cheaper(run, tmp_path):
    misses = [float(miss) for miss in re.findall(r"miss (\S+)", run("letter_b.py"))]
    assert misses[0] > misses[1] > misses[2]
    assert misses[2] < 1
    assert is_a_drawing(tmp_path / "letter-b.png")


def test_letter_b_reads_a_file(run, tmp_path):
    strokes, times = runpy.run_path(str(EXAMPLES / "letter_b.py"))["synthetic_letters"](count=3)
    rows = [f"{i},{times[i][k]},{x},{y}" for i in range(3) for k, (x, y) in enumerate(strokes[i])]
    (tmp_path / "b.csv").write_text("\n".join(["demo,t,x,y", *rows]))
    output = run("letter_b.py", "b.csv", "-o", "own.png")
    assert output.startswith("3 demonstrations from b.csv")
    assert float(re.findall(r"miss (\S+)", output)[-1]) < 1
    assert is_a_drawing(tmp_path / "own.png")


def test_letter_b_names_the_line_of_a_bad_file(run, tmp_path, capsys):
    (tmp_path / "b.csv").write_text("demo,t,x,y\n0,0,0,0\n0,1,1,0\n0,1,2,0\n")
    with pytest.raises(SystemExit, match="2"):
        run("letter_b.py", "b.csv")
    assert "line 4, column t: t must increase" in capsys.readouterr().err


def test_full_turn(run, tmp_path):
    output = run("full_turn.py")
    assert "Riemannian LQT: turns by 360 degrees" in output
    assert "Single tangent space: turns by 0 degrees" in output
    assert is_a_drawing(tmp_path / "full-turn.png")


def test_three_point_fixture(run, tmp_path):
    run("three_point_fixture.py", "fixture.png")
    assert is_a_drawing(tmp_path / "fixture.png")


def test_own_manifold_follows_the_hyperbolic_geodesic(run):
    # It is the circle through both points that meets the rim at right angles.
    centre = (1 + 0.6**2 + 0.6**2) / (2 * 0.6)
    assert f"{centre - np.sqrt(centre**2 - 1):.4f}]" in run("own_manifold.py")


def test_the_code_in_the_manual_runs():
    page = (EXAMPLES.parent / "docs" / "fitting.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["fit"].converged
