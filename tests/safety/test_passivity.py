"""The fixture never does more than 2 mJ of net work on the hand. `-rP` shows the figures."""

import numpy as np
import pytest
from rig import STIFF_HAND, STIFFEST, Rig, net_work_mj, switch_off_passivation

from vftwin.control.passivation import EnergyTank

LIMIT_MJ = 2.0


def work_of(rig, folder):
    rig.loop.trace.save(folder / "trace.csv")
    work = net_work_mj(folder / "trace.csv")
    print(f"largest net work {work.max():.2f} mJ, final {work[-1]:.2f} mJ")
    return work


def pump(backward=False, laps=3):
    """Out where the fixture is soft, along it, back where it is stiff, and along it again."""
    rig = Rig(STIFF_HAND)
    rig.switch_on(rig.line(-2, 12, sigma_mm=np.linspace(6, 2.5, 101)))
    corners = [(0, 4, 0), (10, 4, 0), (10, 0, 0)]
    for _ in range(laps):
        for corner in [*(corners[::-1] if backward else corners), (0, 0, 0)]:
            rig.move(corner, 0.7 if corner[1] == rig.aim[1] else 2.0)
    assert rig.loop.fault is None
    return rig


@pytest.mark.parametrize("backward", [False, True])
def test_a_slow_cycle_pumps_no_energy(backward, tmp_path):
    rig = pump(backward)
    assert work_of(rig, tmp_path).max() < LIMIT_MJ
    assert np.abs(rig.force()).max() > 0.4


def test_without_passivation_each_lap_pumps_more(monkeypatch, tmp_path):
    switch_off_passivation(monkeypatch)
    work = work_of(pump(), tmp_path)
    assert work[-1] > 3 * LIMIT_MJ


def wander(seed, overrides):
    """Jerks and slow moves, with turns, in and out of a fixture of varying width."""
    random = np.random.default_rng(seed)
    delays = {"simulation.latency_ticks": seed % 3, "simulation.jitter": 0.002}
    rig = Rig(delays | overrides, seed=seed)
    rig.loop.set_fixture(rig.line(y=3, sigma_mm=3.2 + 1.3 * np.sin(np.linspace(0, 12, 101))))
    for reach in np.tile([3, 25, 6], 4):
        direction = random.normal(size=3) * (0.5, 1, 1)
        offset = direction / np.linalg.norm(direction) * reach + (0, 3, 0)
        rig.move(offset, random.uniform(0.15, 1.0), turn=random.normal(0, 0.15, 3))
    assert rig.loop.fault is None
    return rig


@pytest.mark.parametrize("overrides", [{}, STIFFEST], ids=["default", "stiffest"])
@pytest.mark.parametrize("seed", range(6))
def test_random_motions_gain_no_energy(seed, overrides, tmp_path):
    rig = wander(seed, overrides)
    distances = [readout.distance for readout in rig.readouts]
    assert np.count_nonzero(np.diff(np.greater(distances, 4))) >= 4
    assert work_of(rig, tmp_path).max() < LIMIT_MJ


def enter_from_outside():
    rig = Rig()
    rig.switch_on(rig.line(y=14))
    rig.move((0, 14, 0), 3.0)
    return rig


def test_entering_draws_no_energy(tmp_path):
    assert work_of(enter_from_outside(), tmp_path).max() < LIMIT_MJ


def test_without_passivation_entering_snatches_the_hand(monkeypatch, tmp_path):
    switch_off_passivation(monkeypatch)
    assert work_of(enter_from_outside(), tmp_path).max() > 3 * LIMIT_MJ


def test_an_overdrawn_ledger_is_a_fault(monkeypatch, tmp_path):
    monkeypatch.setattr(EnergyTank, "spring_shares", lambda *_: (1.0, 1.0))
    monkeypatch.setattr(EnergyTank, "affordable_share", lambda *_: 1.0)
    rig = enter_from_outside()
    assert "not passive" in str(rig.loop.fault)
    assert work_of(rig, tmp_path).max() < LIMIT_MJ
