import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from vftwin.cli import main

SAMPLES = Path(__file__).parents[1] / "recordings/samples"


def test_the_summary_is_in_the_axes_of_the_plan(tmp_path):
    plan, source, target = (
        SAMPLES / name for name in ("plan_lps.mrk.json", "divots_ras.fcsv", "divots_robot.csv")
    )
    arguments = ["register", plan, "--from", source, "--to", target, "-o", tmp_path / "a.csv"]
    summary = json.loads(CliRunner().invoke(main, [*map(str, arguments), "--json"]).stdout)
    assert (summary["turn_deg"], summary["shift_mm"]) == pytest.approx((0, 206.2), abs=0.1)
