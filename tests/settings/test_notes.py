"""What the notes on unused settings say, and when there is none."""

import json
import re
import shutil
from contextlib import closing
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from click.testing import CliRunner

import vftwin
from vftwin import InputWarning
from vftwin._files.notes import collected
from vftwin.cli import main
from vftwin.scenario.features import Has
from vftwin.scenario.loading import shipped_scenarios
from vftwin.scenario.usage import note_unused
from vftwin.study import simulation
from vftwin.study.design import plan_study

BRIEF = {"time_limit": 0.005}
SHORT = {"line_mm": [[4, -4], [-4, 4]], "tool.start_height_mm": 4, "fixture.via_points": 2}


class Begun(KeyboardInterrupt):
    pass


def command(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture
def notes_before_a_study(monkeypatch):
    def begin(*_):
        raise Begun

    def notes(phantoms=("skin",), **arguments):
        with collected() as made, pytest.raises(Begun):
            vftwin.run_study(2, phantoms, 1, **arguments)
        return made

    monkeypatch.setattr("vftwin.study.running.run_here", begin)
    return notes


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_shipped_scenario_and_its_stored_copy_make_no_note(name, tmp_path):
    with collected() as notes:
        vftwin.run(name, fixture=None, overrides=BRIEF).save(tmp_path, report=False)
        vftwin.run(tmp_path / "scenario.yaml", fixture=None)
    assert notes == []


def test_a_cameras_fixture_names_the_keys_of_the_lines():
    settings = ("source=camera", "offset_mm=[0,4,0]", "via_points=6")
    arguments = [f"--set=fixture.{each}" for each in settings]
    result = command("run", "skin", *arguments, "--set=time_limit=0.005", "--json")
    (said,) = json.loads(result.stdout)["notes"]
    assert said.startswith("fixture.via_points, fixture.offset_mm: not used")
    assert result.stderr.count(said) == 1


def test_a_file_is_noted_like_an_override(tmp_path):
    (tmp_path / "own.yaml").write_text("controller: {stiffness: 500}")
    with pytest.warns(InputWarning, match="^controller.stiffness: not used.*no fixture acts"):
        vftwin.run(tmp_path / "own.yaml", fixture=None, overrides=BRIEF)


def test_the_demo_names_only_what_neither_run_uses(tmp_path, monkeypatch):
    monkeypatch.setattr("vftwin.runtime.verbs.demo.save_report", lambda *_: None)
    settings = ("controller.stiffness=500", "hardware.max_force=1", "time_limit=0.005")
    said = command("demo", *(f"--set={each}" for each in settings), "--out", tmp_path).stderr
    assert (said.count("hardware.max_force"), said.count("controller.stiffness")) == (1, 0)


def test_a_dvrk_uses_its_own_section_and_not_the_twins():
    changes = {"hardware.max_force": 1, "hardware.left_psm": "PSM3", "simulation.jitter": 0.01}
    with collected() as notes:
        note_unused(vftwin.load_scenario("skin", changes), Has.DVRK | Has.PATH)
    assert [each.split(":")[0] for each in notes] == ["simulation.jitter", "hardware.left_psm"]


def test_flags_that_cannot_act_are_named():
    brief = ("skin", "--set=time_limit=0.005")
    assert "--video-speed: not used" in command("run", *brief, "--video-speed=4").stderr
    assert "--out are not used" in command("scenario", "--keys", "-o", "keys.txt").stderr


def test_steps_that_are_too_few_for_the_via_points_are_named():
    with pytest.warns(InputWarning, match="fixture.steps: 10 are too few"):
        vftwin.run(overrides=BRIEF | {"fixture.steps": 10, "fixture.via_points": 12})


def test_via_points_without_orientation_act_on_a_line_of_several_legs():
    overrides = {"time_limit": 0.3, "tool.start_height_mm": 3}
    legs = vftwin.run("corner", overrides=overrides).fixtures
    positions = vftwin.ViaPoints(np.vstack([leg.via_points.position for leg in legs]))
    assert vftwin.run("corner", fixture=positions, overrides=overrides).summary["max_force_n"] > 0.1


@pytest.mark.parametrize("name", ["Cutting-v0", "Cutting-v1", "Assist-v0"])
def test_the_options_of_a_reset_are_named(name):
    with collected() as notes, closing(gymnasium.make(f"vftwin/{name}")) as env:
        env.reset(seed=0, options={})
        assert notes == []
        env.reset(options={"line_mm": [[9, 0], [-9, 0]]})
    assert "the options 'line_mm' are not used" in notes[0]


def test_a_line_that_vary_replaces_is_named_and_one_that_it_keeps_is_not():
    line = {"line_mm": [[9, -9], [-9, 9]]}
    with collected() as notes:
        gymnasium.make("vftwin/Cutting-v1", overrides=line).close()
        assert notes == []
        gymnasium.make("vftwin/Cutting-v1", scenario=line).close()
    assert notes[0].startswith("line_mm: not used by vftwin here, since vary")


@pytest.mark.parametrize("phantom", ["skin", "corner"])
def test_a_variant_gets_the_taught_poses_moved_by_its_offset(phantom, monkeypatch):
    def begin(scenario, backend, fixture):
        fixtures.append(fixture)
        raise Begun

    fixtures, conditions = [], {"misplaced": {"fixture.offset_mm": [0, 4, 1]}}
    design = plan_study(1, [phantom], 1, 0, {"fixture.via_points": 2}, conditions)
    monkeypatch.setattr(simulation, "ControlLoop", begin)
    for trial in [*design.trials()][:2]:
        with pytest.raises(Begun):
            simulation.simulate(trial)
    taught, moved = fixtures
    shifts = (moved.position - taught.position) * 1e3
    np.testing.assert_allclose(np.linalg.norm(shifts, axis=1), np.hypot(4, 1))
    # The scissors' hinge points to the line's left, but for the teacher's error.
    hinges = np.array([pose.R[:, 0] for pose in taught.to_se3()])
    np.testing.assert_allclose(np.sum(shifts * hinges, axis=1), 4, atol=0.3)
    np.testing.assert_allclose(moved.quaternion_xyzw, taught.quaternion_xyzw, atol=1e-9)


@pytest.mark.parametrize("is_finished", [True, False])
def test_a_released_study_with_an_ignored_offset_begins_again(is_finished, tmp_path, monkeypatch):
    monkeypatch.setattr("vftwin.report.rehearsal.render_rehearsal", lambda *_: "the page")
    sample = Path(__file__).parents[1] / "formats/study_misplaced"
    folder = shutil.copytree(sample, tmp_path / "study")
    if not is_finished:
        (folder / "trials/P01-03.json").unlink()
    arguments = {"overrides": SHORT, "conditions": {"misplaced": {"fixture.offset_mm": [0, 2, 0]}}}
    with pytest.warns(InputWarning, match="moved to") as said:
        vftwin.run_study(1, ["skin"], 1, out=folder, **arguments)
    assert "run by an earlier vftwin" in str(said[1].message)
    assert (folder / "earlier-study/trials.csv").read_bytes() == (
        sample / "trials.csv"
    ).read_bytes()
    usual, misplaced = (
        json.loads((folder / f"trials/P01-0{position}.json").read_text())["summary"]
        for position in (1, 2)
    )
    assert 0 < misplaced["cut_mean_offset_mm"] - usual["cut_mean_offset_mm"] < 2  # Part of the way.
    moved = folder / "earlier-study-2/trials/P01-02.json"
    assert moved.read_bytes() == (sample / "trials/P01-02.json").read_bytes()
    with collected() as notes:
        vftwin.run_study(1, ["skin"], 1, out=folder, **arguments)
    assert notes == []


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"fixture.via_points": 4},
        {"description": "softer"},
        {"hardware.max_force": 1},
        {"controller.tension_force": 2},
        {"fixture.tracking_rate": 10},
        {"phantom.color": [0, 0, 1]},
    ],
    ids=str,
)
def test_a_variant_that_changes_nothing_is_named_first(changes, notes_before_a_study):
    notes = notes_before_a_study(conditions={"idle": changes})
    assert notes[-1].startswith("conditions['idle']: it changes nothing")


def test_a_variant_that_acts_anywhere_is_not_named_and_its_double_is(notes_before_a_study):
    conditions = {
        "pull": {"controller.tension_force": 2},
        "camera": {"fixture.source": "camera"},
        "beside": {"fixture.source": "camera", "fixture.offset_mm": [0, 4, 0]},
    }
    unused, repeated = notes_before_a_study(("skin", "white"), conditions=conditions)
    assert unused.startswith("conditions['beside']: fixture.offset_mm: not used")
    assert repeated.endswith("will repeat those of the variant camera.")


def test_a_trait_in_a_file_is_named_since_each_participant_has_their_own(notes_before_a_study):
    own = {"operator": {"tremor_mm": 0.2, "drift_mm": 0.1}}
    (said,) = notes_before_a_study([own], overrides={"operator.drift_mm": 0.3})
    assert said.startswith("operator.tremor_mm: not used by vftwin here, since each participant")


def test_a_controller_of_ones_own_names_its_unused_settings():
    with pytest.warns(InputWarning, match="controller.precision_range: not used"):
        vftwin.Controller(None, variable_stiffness=False, precision_range=(0, 10))


def test_the_emulator_names_what_only_the_controller_uses():
    """It says so before it looks for ROS, which a wrong replay keeps it from starting."""
    words = "emulate skin --set controller.stiffness=5 --set operator.hand_mass=1 --replay absent"
    result = CliRunner().invoke(main, words.split())
    assert result.exit_code == 2
    assert re.findall(r"Note: (.*): not used", result.output) == ["controller.stiffness"]


def test_a_guide_counts_as_a_fixture_and_its_run_opens(tmp_path):
    class Point(vftwin.Guide):
        def attractor(self, tool_pose):
            return vftwin.Attractor(tool_pose, np.eye(6))

    path = vftwin.run(overrides={"time_limit": 0.01}).fixtures[0]
    vftwin.run(fixture=[path, Point()], overrides={"time_limit": 0.01}, out=tmp_path)
    trial = vftwin.Trial.load(tmp_path)
    assert (trial.summary["fixture_count"], len(trial.fixtures)) == (2, 1)
