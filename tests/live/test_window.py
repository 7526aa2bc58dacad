"""Real key events into a real window, on a virtual screen."""

import json

import gymnasium
import numpy as np
import pytest
from desktop import blades_at, pixels_of, wait_for, wound_pixels, xvfb

from vftwin import ViaPoints
from vftwin.live.canvas import GUIDE

SHORT = ("skin", "--set=line_mm=[[6, -5], [-6, 5]]", "--set=tool.start_height_mm=3")


@pytest.fixture(scope="module")
def desktop():
    with xvfb() as desktop:
        yield desktop


@pytest.mark.slow
def test_teach_by_keyboard_then_cut_with_the_fixture_and_get_a_report(desktop, tmp_path):
    via, out = tmp_path / "via.csv", tmp_path / "out"

    def rows():
        return len(via.read_text().splitlines()) - 1 if via.exists() else 0

    with desktop.vftwin("teach", *SHORT, "-o", via) as teach:
        start = blades_at(desktop.screenshot())
        desktop.tap(*["Right"] * 6)
        to_the_right, downward = blades_at(desktop.still_picture()) - start
        assert to_the_right > 25
        assert abs(downward) < 5
        desktop.tap("Return")
        wait_for(lambda: rows() == 1, "a first point")
        desktop.tap("BackSpace", "r", *["s"] * 7)
        desktop.still_picture()
        assert rows() == 0

        desktop.tap("Return", *["e"] * 28)
        one_point = len(pixels_of(desktop.still_picture(), GUIDE))
        desktop.tap("Return")
        wait_for(lambda: len(pixels_of(desktop.screenshot(), GUIDE)) > one_point, "the second")
        desktop.tap("f")
        assert any("The fixture is on" in line for line in teach.stderr)
        desktop.xdotool("windowclose", desktop.windows()[0])
        assert teach.wait(60) == 0
    assert np.linalg.norm(np.diff(ViaPoints.load(via).position, axis=0)) == pytest.approx(
        0.0135, abs=0.001
    )

    arguments = ("--operator", "keyboard", "--fixture", via, "--out", out, "--json")
    with desktop.vftwin("run", *SHORT, *arguments) as run:
        desktop.tap(*["s"] * 7)
        assert wound_pixels(desktop.still_picture()) == 0
        desktop.tap(*["space", "e"] * 30)
        assert wound_pixels(desktop.still_picture()) > 50
        desktop.tap("Escape")
        summary = json.loads(run.communicate(timeout=180)[0])
    assert (run.returncode, summary["outcome"], summary["operator"]) == (0, "completed", "keyboard")
    assert summary["cut_offset_mm"] < 1
    assert summary["cut_length_error_mm"] < 1.5
    assert summary["max_force_n"] > 0
    assert "The cut was completed" in (out / "report.html").read_text(encoding="utf-8")
    assert not desktop.windows()


def test_human_rendering_shows_what_rgb_array_returns(desktop, monkeypatch):
    monkeypatch.setenv("DISPLAY", desktop.display)
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    with (
        gymnasium.make("vftwin/Assist-v0", render_mode="human") as shown,
        gymnasium.make("vftwin/Assist-v0", render_mode="rgb_array") as drawn,
    ):
        for env in (shown, drawn):
            env.reset(seed=0)
            for _ in range(10):
                env.step([0])
        expected = drawn.render()
        wait_for(desktop.windows, "the window")
        assert wait_for(lambda: np.array_equal(desktop.screenshot(), expected), "the picture")
    wait_for(lambda: not desktop.windows(), "the window to close")
