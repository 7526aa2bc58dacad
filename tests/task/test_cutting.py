"""The cut and its measures, from tool poses whose answer is known."""

import numpy as np
import pytest

from vftwin.robots.table import jaws
from vftwin.scenario.loading import load_scenario
from vftwin.task.layout import cutting_pose, grasping_pose
from vftwin.task.phantom import Phantom
from vftwin.task.tissue import Tissue

CLOSING = np.linspace(jaws().opening, 0, 80)
SNIP_MM = 1.5 / np.tan(np.radians(35))


class Bench:
    def __init__(self, name="skin", overrides=None):
        scenario = load_scenario(name, overrides)
        self.phantom = Phantom(scenario)
        self.tissue = Tissue(scenario, self.phantom)
        self.cut, self.time = self.tissue.cut, 0.0
        self.length_mm = self.phantom.length * 1e3

    def snip(self, along_mm, across_mm=0.0, up_mm=0.0, jaw_angles=(*CLOSING, *CLOSING[::-1])):
        """Takes a second."""
        pose = cutting_pose(self.phantom, along_mm * 1e-3, across_mm * 1e-3, up_mm * 1e-3)
        loads = []
        for jaw in jaw_angles:
            loads.append(self.tissue.on_scissors(self.time, pose, jaw))
            self.time += 1 / len(jaw_angles)
        return loads

    def cut_along(self, start_mm, end_mm, **place):
        for along in np.linspace(start_mm + SNIP_MM, end_mm, 30):
            self.snip(along, **place)
        return self.cut.metrics()

    def pull(self, distance_mm):
        spot = self.phantom.surface_point(np.array([-0.011, -0.013]))
        for jaw in (0.6, 0.0):
            self.tissue.on_gripper(grasping_pose(spot), jaw)
        pulled = spot + self.phantom.away_from_line(spot) * distance_mm * 1e-3
        return self.tissue.on_gripper(grasping_pose(pulled), 0.0)


@pytest.mark.parametrize(("name", "tolerance"), [("skin", 1e-6), ("curved", 0.15)])
def test_the_metrics_of_a_known_cut(name, tolerance):
    bench = Bench(name)
    metrics = bench.cut_along(2, bench.length_mm + 1, across_mm=-0.7)
    assert bench.cut.completed
    assert metrics["cut_offset_mm"] == pytest.approx(0.7, abs=tolerance)
    assert metrics["cut_mean_offset_mm"] == pytest.approx(-0.7, abs=tolerance)
    assert metrics["cut_start_error_mm"] == pytest.approx(-2, abs=tolerance)
    assert metrics["cut_end_error_mm"] == pytest.approx(1, abs=tolerance)
    assert metrics["cut_length_error_mm"] == pytest.approx(1.5, abs=tolerance)
    assert metrics["cut_depth_mm"] == pytest.approx(1.5, abs=tolerance)
    assert metrics["completion_time_s"] == pytest.approx(29.5, abs=0.01)


def test_the_dome_is_a_sphere():
    phantom = Bench("curved").phantom
    centre = phantom.centre - 0.060 * phantom.axes[2]
    np.testing.assert_allclose(np.linalg.norm(phantom.line - centre, axis=1), 0.060)
    inside = centre + (phantom.line[9] - centre) * 58 / 60
    assert phantom.depth_of(inside) == pytest.approx(0.002)


@pytest.mark.parametrize(
    "snip",
    [
        {"along_mm": 10, "up_mm": 1.6},
        {"along_mm": 10, "across_mm": 70},
        {"along_mm": 10, "jaw_angles": CLOSING[::-1]},
        {"along_mm": 10, "jaw_angles": [0.0] * 9},
        {"along_mm": 10, "jaw_angles": [0.0, -0.002] * 4},
    ],
    ids=["above", "beside", "opening", "closed", "rattling in the stops"],
)
def test_only_blades_that_close_in_the_tissue_cut(snip):
    bench = Bench()
    bench.snip(**snip)
    assert set(bench.cut.metrics().values()) == {None}


def test_a_cut_with_a_bridge_or_far_from_the_line_is_not_complete():
    bridged, astray = Bench(), Bench()
    bridged.cut_along(0, 19)
    assert bridged.cut_along(20, 40)["completion_time_s"] is None
    assert astray.cut_along(0, 40, across_mm=8)["cut_offset_mm"] == pytest.approx(8)
    assert not bridged.cut.completed
    assert not astray.cut.completed


def test_cutting_below_the_top_layer_is_measured_and_harder():
    shallow, deep = Bench("blue"), Bench("blue")
    one_layer, two_layers = shallow.snip(10), deep.snip(10, up_mm=-1.4)
    assert shallow.cut.metrics()["deep_cut_mm"] == 0
    expected = (2.9 - 2.2) / np.tan(np.radians(35))
    assert deep.cut.metrics()["deep_cut_mm"] == pytest.approx(expected, abs=0.08)
    assert one_layer[79].closing_torque == pytest.approx(1.0 * 0.010)
    assert two_layers[79].closing_torque == pytest.approx(2.0 * 0.010)
    assert one_layer[0].closing_torque == 0
    np.testing.assert_allclose(one_layer[0].force, 60 * 0.0015 * shallow.phantom.axes[2])


def test_slack_gauze_is_harder_to_cut_than_taut():
    lengths = []
    for pull_mm in (0, 4, 8):
        bench = Bench("white")
        assert np.linalg.norm(bench.pull(pull_mm).force) == pytest.approx(0.15 * pull_mm)
        bench.snip(10)
        lengths.append(np.ptp(bench.cut.stretches) * 1e3)
    slipped = np.array([1.4, 0.7, 0]) * np.cos(np.radians(35))
    np.testing.assert_allclose(lengths, SNIP_MM - slipped, atol=0.08)


def test_the_gripper_holds_only_what_it_closed_on():
    bench = Bench("white")
    above = grasping_pose(bench.phantom.centre + 0.003 * bench.phantom.axes[2])
    for pose, jaw in ((above, 0.6), (above, 0.0), (grasping_pose(bench.phantom.centre), 0.0)):
        bench.tissue.on_gripper(pose, jaw)
    assert bench.tissue.grasped_at is None
    bench.pull(4)
    assert not any(bench.tissue.on_gripper(above, 0.6).force)
