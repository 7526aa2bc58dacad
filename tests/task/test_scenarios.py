import re

import pytest
from click.testing import CliRunner

from vftwin import InputError
from vftwin.cli import main
from vftwin.scenario.loading import (
    load_scenario,
    parse_overrides,
    save_scenario,
    shipped_scenarios,
)


def load_text(tmp_path, text, *assignments):
    (tmp_path / "mine.yaml").write_text(text)
    return load_scenario(tmp_path / "mine.yaml", parse_overrides(assignments))


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_saved_scenario_is_the_same(name, tmp_path):
    scenario = load_scenario(name, {"controller.max_force": 1e-5, "description": "1e5: no"})
    save_scenario(tmp_path / "saved.yaml", scenario)
    assert load_scenario(tmp_path / "saved.yaml") == scenario


def test_the_papers_values_are_the_defaults(tmp_path):
    scenario = load_text(tmp_path, "controller:\n# all commented out\n")
    assert (scenario.name, scenario.teleoperation.scale) == ("mine", 0.4)
    controller = scenario.controller
    assert controller.stiffness + controller.rotational_stiffness == (1e3, 1e3, 1e3, 0.2, 0.2, 0.05)
    assert controller.precision_range + controller.fade_range == (0, 1e5, 1.5, 4)
    assert (controller.damping_delay, controller.tension_force) == (0.2, 1)


def test_overrides_win_and_keep_their_neighbours(tmp_path):
    text = "controller:\n  max_force: 2\n  ramp_time: 1\n"
    scenario = load_text(tmp_path, text, "controller.max_force=1e0", "controller.stiffness=500")
    assert (scenario.controller.max_force, scenario.controller.ramp_time) == (1, 1)
    assert scenario.controller.stiffness == (500, 500, 500)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: a\ncontroler: {}", "line 2: controler: unknown key; did you mean 'controller'?"),
        (
            "controller:\n  stifness: 3",
            "line 2: controller.stifness: unknown key; did you mean 'st",
        ),
        ("max_force: 3", "did you mean 'controller.max_force' or 'hardware.max_force'?"),
        ("time_limit: -1", "line 1: time_limit: should be greater than 0, found -1"),
        ("time_limit: .nan", "time_limit: should be"),
        ("time_limit: true", "time_limit: should be a number"),
        ("tool:\n  depth_mm: deep", "line 2: tool.depth_mm: should be a valid number"),
        ("tool: 3", "tool: should be a section"),
        ("controller:\n  stiffness: [1, 2]", "controller.stiffness[2]: is missing"),
        ("controller:\n  fade_range: [4, 1]", "fade_range must rise, but goes from 4 to 1"),
        ("line_mm: [[0, 0], [90, 0]]", "line_mm[1] = [90.0, 0.0] is off the phantom"),
        ("line_mm: [[0, 0], [0, 0], [20, 0]]", "line_mm[1] repeats"),
        ("simulation:\n  physics_rate: 1100", "should be a multiple of 200"),
        ("format_version: 2", "comes from a newer vftwin"),
    ],
)
def test_a_bad_file_names_the_cause_and_the_place(text, message, tmp_path):
    with pytest.raises(InputError, match=r"mine\.yaml.*" + re.escape(message)):
        load_text(tmp_path, text)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("operator.tremor=1", "--set operator.tremor: unknown key; did you mean 'tremor_mm'?"),
        ("operater.tremor=1", "did you mean 'operator'?"),
        ("operator.tremor_mm=-1", "--set operator.tremor_mm: should be greater than or equal to 0"),
        ("operator.tremor_mm", "expected KEY=VALUE"),
        ("time_limit.x=1", "unknown key"),
    ],
)
def test_a_bad_override_names_the_cause(assignment, message):
    result = CliRunner().invoke(main, ["run", "skin", "--set", assignment])
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_misspelt_name_is_corrected():
    with pytest.raises(InputError, match="did you mean 'skin'"):
        load_scenario("skn")
