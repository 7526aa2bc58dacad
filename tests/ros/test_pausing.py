"""A paused MTM keeps its force. vftwin must say so, and end it once somebody resumes the arm."""

import json
import os
import signal
import subprocess
import sys

import pytest
from crtk_msgs.msg import StringStamped
from geometry_msgs.msg import WrenchStamped
from ros.bench import (
    PATIENT,
    Hand,
    is_running,
    running_loop,
    settings,
    tick_to_a_force,
    tick_until,
)
from ros.probe import PATIENCE
from std_msgs.msg import Bool, Empty

WARNING = "MTMR is PAUSED, and may keep its last force"


@pytest.fixture(scope="module")
def via(bench):
    bench.emulate("white", still=True)
    hand = Hand()
    tool = hand.tool()
    hand.close()
    return bench.fixture_file(tool)


@pytest.fixture
def hand(via):
    hand = Hand().connected()
    yield hand
    hand.inject("mend")
    hand.close()


@pytest.fixture
def controller(bench, via, hand, tmp_path):
    """Under force. Its watchdog acts on no time-out, so that a test can freeze it at leisure."""
    overrides = settings(PATIENT | {"controller.max_state_age": 1000})
    arguments = ("skin", "--backend=hw", "--fixture", via, "--out", tmp_path, *overrides)
    controller = bench.start("run", *arguments)
    hand.wait_for(controller.children, "the watchdog")
    [controller.watchdog] = controller.children()
    hand.wait_for_force(controller)
    return controller


def pause(hand):
    following = hand.record("/MTMR_PSM1/following", Bool, latched=True, depth=1)
    hand.wait_for(lambda: following and following[-1].data, "following")
    hand.inject("pause")
    hand.wait_for(lambda: not following[-1].data, "the pause")


def test_vftwin_says_so_and_exits_and_the_force_ends_with_the_pause(controller, hand, tmp_path):
    holds = hand.record("/MTMR/hold", Empty)
    zeros = hand.record("/MTMR/body/servo_cf", WrenchStamped, depth=1)
    pause(hand)
    assert controller.wait() == 3
    assert WARNING in json.loads((tmp_path / "summary.json").read_text())["fault"]
    assert WARNING in (tmp_path / "report.html").read_text()
    assert WARNING in controller.stderr.partition("Error:")[0], "at once, and not only at the end"
    said = controller.stdout + controller.stderr + (tmp_path / "report.html").read_text()
    assert "zero force" not in said

    hand.wait_for(lambda: zeros, "the watchdog's zeros")
    assert hand.is_pushed()
    assert not holds
    assert not hand.node.count_publishers("/MTMR/state_command")
    hand.inject("resume")
    hand.wait_for_zero()
    hand.wait_for(lambda: not is_running(controller.watchdog), "the watchdog's end")
    assert "MTMR takes commands again" in controller.stderr


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_the_watchdog_does_both_if_vftwin_ends_before_it_hears_of_the_pause(
    controller, hand, number
):
    controller.signal(signal.SIGSTOP)
    pause(hand)
    controller.signal(number)
    if number != signal.SIGKILL:
        controller.signal(signal.SIGCONT)
    controller.wait()
    hand.wait_for(lambda: WARNING in controller.stderr, "the warning")
    assert hand.is_pushed()
    hand.inject("resume")
    hand.wait_for_zero()
    hand.wait_for(lambda: not is_running(controller.watchdog), "the watchdog's end")


def test_without_the_watchdog_the_force_outlasts_the_pause(controller, hand):
    pause(hand)
    assert controller.wait() == 3
    os.kill(controller.watchdog, signal.SIGKILL)
    hand.inject("resume")
    hand.fresh(hand.applied, 50)
    assert hand.is_pushed()


PUSHES_ONCE = """
import time
from vftwin import load_scenario
from vftwin_hw import topics, watchdog
dog = watchdog.Watchdog(topics.pair_names(load_scenario("skin")).values(), 1000)
while not dog.is_ready():
    time.sleep(0.01)
dog.beat([True])
dog.close()
print(dog._process.pid)
"""


def test_a_script_that_collects_the_output_gets_the_warning_and_does_not_hang(hand):
    pause(hand)
    command = [sys.executable, "-c", PUSHES_ONCE]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=True)
    assert WARNING in result.stderr
    watchdog = int(result.stdout)
    assert is_running(watchdog)
    hand.inject("resume")
    hand.wait_for(lambda: not is_running(watchdog), "the watchdog's end")


def test_the_left_mtm_is_freed_while_vftwin_runs_on_without_crtk_msgs(
    via, hand, monkeypatch, tmp_path
):
    left = Hand("MTML", "PSM2").connected()
    commands = left.publisher("/MTML/state_command", StringStamped)
    left.wait_for(commands.get_subscription_count, "the arm")
    (tmp_path / "crtk_msgs.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{os.environ['PYTHONPATH']}")  # The watchdog's.
    monkeypatch.setitem(sys.modules, "crtk_msgs.msg", None)
    with running_loop("white", True, PATIENT) as loop:
        tick_to_a_force(loop, "left")
        tick_until(loop, left.is_pushed, "the force in the left hand")
        commands.publish(StringStamped(string="pause"))
        tick_until(loop, lambda: loop.fault, "the fault")
        assert "MTML is PAUSED, and may keep its last force" in str(loop.fault)
        hand.wait_for_zero()
        assert left.is_pushed()
        commands.publish(StringStamped(string="resume"))
        left.wait_for_zero()
    left.close()
