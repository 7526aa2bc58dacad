"""One guide as a spring and a damper at the tool, and several of them fused into one."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vftwin._errors import HardwareFault
from vftwin._jit import kernel
from vftwin._poses import dot, norm
from vftwin._types import Array
from vftwin.control.guide import Attractor, Guide
from vftwin.control.impedance import StiffnessLaw, cosine_fade, freed, modal, pose_error
from vftwin.control.ramp import Ramp
from vftwin.control.settings import ControllerSettings
from vftwin.control.state import RATE

# An attractor that outruns the tool by this much has jumped, and its force ramps in anew.
_JUMP_RATIO, _JUMP_DISTANCE = 5.0, 0.001


class Pull(NamedTuple):
    """What a guide asks for, before passivation and limits. Pairs are (linear, angular)."""

    wrench: Array
    potentials: Array
    damping: Array
    distance: float
    requested_stiffness: Array  # Means over the directions that are not free.
    stiffness: Array  # The same, once fast modes are softened.
    precision: Array  # The weight of the spring among several.
    damping_weight: float


class _Moment(NamedTuple):
    tick: int
    size: float
    stiffness: Array
    weight: float


class GuideSpring:
    """Stiffness, fade, ramp and delayed damping of one guide."""

    def __init__(self, guide: Guide, settings: ControllerSettings) -> None:
        self.guide = guide
        self.switched_on = True
        self._settings = settings
        self._law = StiffnessLaw(settings)
        self._delay = round(settings.damping_delay * RATE)
        self._tick = 0
        self.restart()

    def restart(self) -> None:
        """Begin again from no force."""
        self._ramp = Ramp(self._settings.ramp_time)
        self._stiffest: deque[_Moment] = deque()
        self._last: tuple[list[float], list[float]] | None = None

    @property
    def spent(self) -> bool:
        """Switched off, ramped out, and its damping gone too."""
        return not self.switched_on and not (self._stiffest and self._stiffest[0].size > 0)

    def pull(self, tool: Array, inertia_roots: tuple[Array, Array], gain: float) -> Pull:
        settings = self._settings
        target, precision, free_direction, distance = self._attractor(tool)
        error = pose_error(tool, target)
        if distance is None:
            distance = math.sqrt(max(dot(error[:3], precision[:3, :3] @ error[:3]), 0.0))
        if not math.isfinite(distance + norm(error) + norm(precision.ravel())):
            raise HardwareFault(f"invalid attractor: {type(self.guide).__name__} gave NaN")
        if self._has_jumped(tool, target):
            self._ramp.value = 0.0

        # The fade comes after the law's clip, which would hide it where the precision is high.
        level = cosine_fade(distance, *settings.fade_range) * self._ramp.toward(self.switched_on)
        now = self._law(precision) * (level * gain)
        weight = precision * level
        held = self._delayed(now, weight)

        free = np.zeros(3) if free_direction is None else free_direction
        fastest = settings.max_mode_frequency
        wrench, potentials, requested, stiffness = _stretch(
            now, free, inertia_roots, fastest, error
        )
        damping = modal(freed(held.stiffness, free), inertia_roots, fastest, 0.5)
        damping *= 2 * settings.damping_ratio
        return Pull(
            wrench, potentials, damping, distance, requested, stiffness, weight, held.weight
        )

    def _attractor(self, tool: Array) -> Attractor:
        """The guide's answer, checked: compiled code does not check bounds."""
        pose, precision, free, distance = self.guide.attractor(tool.copy())
        pose, precision = np.asarray(pose, float), np.asarray(precision, float)
        free = None if free is None else np.asarray(free, float)
        if pose.shape != (7,) or precision.shape != (6, 6) or not abs(norm(pose[3:]) - 1) < 1e-3:
            problem = "a pose of 7 numbers with a unit quaternion, and a 6×6 precision"
        elif free is not None and (free.shape != (3,) or not norm(free) < 1 + 1e-6):
            problem = "a free direction of 3 numbers, no longer than 1"
        else:
            return Attractor(pose, precision, free, distance)
        raise HardwareFault(f"invalid attractor: {type(self.guide).__name__} must give {problem}")

    def _has_jumped(self, tool: Array, target: Array) -> bool:
        last, self._last = self._last, (tool[:3].tolist(), target[:3].tolist())
        if last is None:
            return False
        tool_step, target_step = map(math.dist, last, self._last)
        return target_step > _JUMP_RATIO * tool_step + _JUMP_DISTANCE

    def _delayed(self, stiffness: Array, precision: Array) -> _Moment:
        """The stiffest moment within the delay. Damping designed for it falls that much later."""
        self._tick += 1
        moment = _Moment(self._tick, _size(stiffness), stiffness, _size(precision))
        while self._stiffest and self._stiffest[-1].size <= moment.size:
            self._stiffest.pop()
        self._stiffest.append(moment)
        if self._stiffest[0].tick < self._tick - self._delay:
            self._stiffest.popleft()
        return self._stiffest[0]


def fuse(pulls: Sequence[Pull]) -> Pull:
    """The product of experts ŵ = (Σ Pⱼ)⁻¹ Σ Pⱼ wⱼ, for force and for torque.

    Dampers are averaged with scalar weights, which keeps their sum dissipative.
    """
    if len(pulls) == 1:
        return pulls[0]
    precision = np.sum([pull.precision for pull in pulls], axis=0)
    wrench = np.empty(6)
    for half in (slice(0, 3), slice(3, 6)):
        weighted = sum(pull.precision[half, half] @ pull.wrench[half] for pull in pulls)
        # The sum is singular where all have faded, or none has an opinion.
        wrench[half] = np.linalg.pinv(precision[half, half], 1e-9, hermitian=True) @ weighted
    shares = _shares([_size(pull.precision) for pull in pulls])
    damping_weights = [pull.damping_weight for pull in pulls]
    return Pull(
        wrench=wrench,
        potentials=shares @ [pull.potentials for pull in pulls],
        damping=np.tensordot(_shares(damping_weights), [pull.damping for pull in pulls], 1),
        distance=min(pull.distance for pull in pulls),
        requested_stiffness=shares @ [pull.requested_stiffness for pull in pulls],
        stiffness=shares @ [pull.stiffness for pull in pulls],
        precision=precision,
        damping_weight=sum(damping_weights),
    )


def _shares(weights: list[float]) -> Array:
    return np.array(weights) / (sum(weights) or 1.0)


@kernel
def _size(matrix: Array) -> float:
    return np.trace(matrix)


@kernel
def _stretch(
    stiffness: Array, free: Array, roots: tuple[Array, Array], fastest: float, error: Array
) -> tuple[Array, Array, Array, Array]:
    """The spring's wrench and energies, and its mean stiffness before and after softening."""
    requested = freed(stiffness, free)
    softened = modal(requested, roots, fastest, 1.0)
    directions = (2 + (1 - dot(free, free)) ** 2, 3.0)
    wrench, potentials, before, after = np.empty(6), np.zeros(2), np.zeros(2), np.zeros(2)
    for k in range(6):
        wrench[k] = dot(softened[k], error)
        potentials[k // 3] += wrench[k] * error[k] / 2
        before[k // 3] += requested[k, k] / directions[k // 3]
        after[k // 3] += softened[k, k] / directions[k // 3]
    for half in range(2):
        potentials[half] = max(potentials[half], 0.0)  # Coupling can make one half negative.
    return wrench, potentials, before, after
