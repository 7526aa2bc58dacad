"""Several guides' pulls as one."""

from collections.abc import Sequence

import numpy as np

from vftwin._types import Array
from vftwin.control.pull import Pull


def fuse(pulls: Sequence[Pull]) -> Pull:
    """The product of experts ŵ = (Σ Pⱼ)⁻¹ Σ Pⱼ wⱼ, for the position's and the rotation's spring.

    Dampers are averaged with scalar weights, which keeps their sum dissipative.
    """
    if len(pulls) > 1:
        acting = [pull for pull in pulls if pull.level or pull.damping_weight]
        pulls = acting or [_nearest(pulls)]
    if len(pulls) == 1:
        return pulls[0]
    weights = np.array([pull.anchor.precision * pull.level for pull in pulls])
    each, wrenches = np.array([pull.wrenches for pull in pulls]), np.empty((2, 6))
    for spring, own, other in ((0, slice(3), slice(3, 6)), (1, slice(3, 6), slice(3))):
        blocks = weights[:, own, own]
        # The sum is singular where all have faded, or none has an opinion.
        inverse = np.linalg.pinv(blocks.sum(axis=0), 1e-9, hermitian=True)
        wrenches[spring, own] = inverse @ np.einsum("nij,nj->i", blocks, each[:, spring, own])
        # The force by which a wrist holds the hand back counts as much as its torque does.
        wrenches[spring, other] = _shares(blocks.trace(axis1=1, axis2=2)) @ each[:, spring, other]
    shares = _shares(weights.trace(axis1=1, axis2=2))
    damping_weights = np.array([pull.damping_weight for pull in pulls])
    return Pull(
        wrenches=wrenches,
        potentials=shares @ [pull.potentials for pull in pulls],
        damping=np.tensordot(_shares(damping_weights), [pull.damping for pull in pulls], 1),
        stiffness=np.tensordot(shares, [pull.stiffness for pull in pulls], 1),
        anchor=_nearest(pulls).anchor,
        level=1.0,
        damping_weight=damping_weights.sum(),
    )


def _nearest(pulls: Sequence[Pull]) -> Pull:
    return min(pulls, key=lambda pull: pull.anchor.distance)


def _shares(weights: Array) -> Array:
    return weights / (weights.sum() or 1.0)
