import numpy as np
import pytest
from rig import RATE, STIFF_HAND, Rig, size

NO_RAMP = {"controller.ramp_time": 0}
NO_JUMP = 0.02  # N from one tick to the next; the cap on the rate alone allows 0.3.


def largest_step(force):
    return size(np.diff(force, axis=0)).max()


def switch_on_displaced(overrides):
    rig = Rig(STIFF_HAND | overrides)
    rig.wait(0.1)
    rig.switch_on(rig.line(y=1.5))
    return rig.force()


def replace_displaced(overrides):
    rig = Rig(STIFF_HAND | overrides)
    rig.switch_on(rig.line())
    rig.move((0, 2, 0), 1.0)
    rig.wait(0.3)
    since = rig.now
    rig.wait(0.1)
    rig.switch_on(rig.line(y=4))
    return rig.force(since)


def test_switching_on_ramps_the_force_in():
    force = switch_on_displaced({})
    print(f"largest step {largest_step(force):.4f} N")
    assert largest_step(force) < NO_JUMP
    assert force[-1, 1] == pytest.approx(0.4 * 1000 * 0.0015, rel=0.1)


def test_replacing_ramps_from_one_force_to_the_other():
    force = replace_displaced({})
    print(f"largest step {largest_step(force):.4f} N")
    assert largest_step(force) < NO_JUMP
    assert force[0, 1] < -0.7 < 0.7 < force[-1, 1]


def resume_displaced(overrides):
    rig = Rig(STIFF_HAND | overrides)
    rig.switch_on(rig.line(y=1.5))
    rig.loop.release()
    since = rig.now
    rig.wait(0.6)
    return np.vstack([np.zeros(3), rig.force(since)])


def test_after_a_release_the_force_ramps_in_anew():
    force = resume_displaced({})
    assert largest_step(force) < NO_JUMP
    assert force[-1, 1] > 0.4


@pytest.mark.parametrize("switch", [switch_on_displaced, replace_displaced, resume_displaced])
def test_without_the_ramp_the_force_jumps(switch):
    assert largest_step(switch(NO_RAMP)) > 10 * NO_JUMP


def test_switching_off_ends_in_no_force_at_all():
    rig = Rig(STIFF_HAND)
    rig.switch_on(rig.line(y=1.5))
    rig.loop.set_fixture(None)
    rig.wait(0.8)
    assert largest_step(rig.force()) < NO_JUMP
    assert not rig.force()[-10:].any()


def pull_away(overrides, speed_mm):
    rig = Rig(STIFF_HAND | overrides)
    rig.switch_on(rig.line())
    since = rig.now
    for y in np.arange(0, 18, speed_mm / RATE):
        rig.tick((0, y, 0, 0, 0, 0))
    return rig.hand_mm(since)[:, 1] / 3.0, -rig.force(since)[:, 1]


def test_the_spring_follows_the_papers_fade():
    distance, force = pull_away({"controller.damping_ratio": 0}, speed_mm=6)
    fade = (1 + np.cos(np.pi * np.clip((distance - 1.5) / 2.5, 0, 1))) / 2
    print(f"peak {force.max():.2f} N at d = {distance[force.argmax()]:.2f}")
    np.testing.assert_allclose(force, 0.4 * 1000 * fade * distance * 0.003, atol=0.03)
    assert not force[distance > 4.01].any()


def test_without_the_fade_the_fixture_cannot_be_left():
    distance, force = pull_away({"controller.fade_range": [100, 101]}, speed_mm=20)
    assert force[distance > 4].min() > 2.5


@pytest.mark.parametrize("delay", [0.2, 0.0])
def test_the_damping_outlasts_the_spring_by_its_delay(delay):
    distance, force = pull_away({"controller.damping_delay": delay}, speed_mm=15)
    lag = (np.flatnonzero(force)[-1] - np.flatnonzero(distance < 4)[-1]) / RATE
    print(f"the damping ends {lag:.3f} s after the spring")
    assert lag == pytest.approx(delay, abs=0.011)


def escape_speed(delay):
    """A relaxed hand leans out of the fixture until it breaks free."""
    rig = Rig({"controller.damping_delay": delay, "operator.hand_stiffness": 100})
    rig.switch_on(rig.line())
    for y in np.arange(0, 24, 4 / RATE):
        rig.tick((0, y, 0, 0, 0, 0))
    assert rig.readouts[-1].distance > 5
    return size(np.diff(rig.poses("mtm")[:, :3], axis=0)).max() * RATE * 1e3


def test_delayed_damping_lowers_the_escape_speed():
    delayed, prompt = escape_speed(0.2), escape_speed(0.0)
    print(f"peak hand speed {delayed:.0f} mm/s with the delay, {prompt:.0f} without")
    assert delayed < 0.9 * prompt
