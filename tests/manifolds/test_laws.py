"""One suite of laws for every manifold, from no distance at all to almost half a turn."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from manifold_samples import MANIFOLDS, distance, random_directions, random_points
from numpy.testing import assert_allclose

pytestmark = pytest.mark.parametrize("manifold", MANIFOLDS, ids=repr)

COUNT = 8
LENGTHS = st.floats(0, np.pi - 1e-3) | st.floats(-16, -3).map(lambda power: 10**power)


def law(test):
    test = given(seed=st.integers(0, 2**32), length=LENGTHS)(test)
    for length in (0.0, 1e-170, 1e-9, np.pi - 1e-3):
        test = example(seed=0, length=length)(test)
    return settings(max_examples=20, deadline=None, derandomize=True, database=None)(test)


def geodesics(manifold, seed, length):
    random = np.random.default_rng(seed)
    base = random_points(manifold, random, COUNT)
    step = length * random_directions(manifold, random, COUNT)
    return base, step, manifold.exp(base, step), random_directions(manifold, random, COUNT)


@law
def test_log_inverts_exp(manifold, seed, length):
    base, step, point, _ = geodesics(manifold, seed, length)
    assert_allclose(manifold.log(base, point), step, rtol=0, atol=1e-14 + 1e-12 * length)


@law
def test_exp_stays_on_the_manifold(manifold, seed, length):
    _, _, point, _ = geodesics(manifold, seed, length)
    assert_allclose(np.abs(manifold.normalize(point)), np.abs(point), rtol=0, atol=1e-15)


@law
def test_geodesics_have_constant_speed(manifold, seed, length):
    base, step, point, _ = geodesics(manifold, seed, length)
    on_the_way = manifold.exp(base, 0.3 * step)
    assert_allclose(distance(manifold, on_the_way, point), 0.7 * length, atol=1e-12)


@law
def test_transport_carries_a_geodesics_own_velocity(manifold, seed, length):
    base, step, point, _ = geodesics(manifold, seed, length)
    assert_allclose(manifold.transport(base, point, step), -manifold.log(point, base), atol=1e-11)


@law
def test_transport_is_an_isometry_that_the_way_back_undoes(manifold, seed, length):
    base, _, point, vector = geodesics(manifold, seed, length)
    matrix = manifold.transport_matrix(base, point)
    carried = manifold.transport(base, point, vector)
    assert_allclose(matrix @ matrix.swapaxes(1, 2) - np.eye(manifold.dim), 0, atol=1e-12)
    assert_allclose(np.einsum("nij,nj->ni", matrix, vector), carried, atol=1e-12)
    assert_allclose(manifold.transport(point, base, carried), vector, atol=1e-11)


@law
def test_transport_is_levi_civitas(manifold, seed, length):
    """The pole ladder finds the parallel transport from `exp` and `log` alone."""
    base, step, point, vector = geodesics(manifold, seed, length)
    rung, size = manifold.exp(base, 1e-3 * vector), 1e-3
    for middle in (manifold.exp(base, share * step) for share in (0.25, 0.75)):
        rung = manifold.exp(middle, -manifold.log(middle, rung))
    assert_allclose(
        manifold.transport(base, point, vector), manifold.log(point, rung) / size, atol=1e-9
    )


@law
def test_log_jacobians_match_finite_differences(manifold, seed, length):
    base, _, point, vector = geodesics(manifold, seed, min(length, 3.0))
    nudges = 1e-6 * vector, -1e-6 * vector
    bases = [manifold.exp(base, nudge) for nudge in nudges]
    changes = (
        [manifold.transport(moved, base, manifold.log(moved, point)) for moved in bases],
        [manifold.log(base, manifold.exp(point, nudge)) for nudge in nudges],
    )
    for jacobian, (ahead, behind) in zip(manifold.log_jacobians(base, point), changes, strict=True):
        predicted = np.einsum("nij,nj->ni", jacobian, vector)
        assert_allclose(predicted, (ahead - behind) / 2e-6, atol=1e-6)


def test_leading_axes_broadcast(manifold):
    base, step, point, vector = geodesics(manifold, 0, 1.0)
    dim = manifold.dim
    assert_allclose(manifold.exp(base[:, None], step)[2, 5], manifold.exp(base[2], step[5]))
    assert_allclose(manifold.log(base[:, None], point)[2, 5], manifold.log(base[2], point[5]))
    carried = manifold.transport(base[2].tolist(), point[2].tolist(), vector)
    assert_allclose(carried[5], manifold.transport(base[2], point[2], vector[5]))
    assert manifold.log_jacobians(base[:, None], point)[1].shape == (COUNT, COUNT, dim, dim)
    assert manifold.transport_matrix(base[0], point[0]).shape == (dim, dim)
    assert manifold.log(base[:0], point[:0]).shape == (0, dim)
