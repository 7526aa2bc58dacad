"""One guide as a spring and a damper at the tool, and several of them fused into one."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from vftwin._jit import kernel
from vftwin._ours import is_ours
from vftwin._types import Array
from vftwin._vectors import angular, dot, linear, minus, norm
from vftwin.control.grip import bearable_part
from vftwin.control.guide import Guide
from vftwin.control.guide_checks import checked_attractor
from vftwin.control.impedance import StiffnessLaw, cosine_fade, freed, modal, pose_error
from vftwin.control.ramp import Ramp
from vftwin.control.settings import ControllerSettings
from vftwin.control.state import RATE

# An attractor that outruns the tool by this much has jumped, and its force ramps in anew.
_JUMP_RATIO, _JUMP_DISTANCE = 5.0, 0.001
# Past this error, in rad, a held wrist gets no more torque than a free one. That bounds the energy
# of the first swing when it is let go.
_FULLY_STIFF_ANGLE = math.radians(15)

Pair: TypeAlias = tuple[float, float]  # Linear, then angular.
_Complete: TypeAlias = tuple[Array, Array, Array, float]  # An `Attractor` with no default left.
_NO_SPRING = ((0.0, 0.0), (0.0, 0.0), (0.0, 0.0))


class Pull(NamedTuple):
    """What a guide asks for, before passivation and limits."""

    wrench: Array
    damping: Array
    potentials: Pair
    requested_stiffness: Pair  # Means over the directions that are not free.
    stiffness: Pair  # The same, as rendered.
    distance: float
    precision: Array  # Times `level`, it is the weight of the spring among several.
    level: float
    damping_weight: float
    attractor: Array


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
        self._is_checked = not is_ours(guide)
        self._law = StiffnessLaw(settings)
        self._delay = round(settings.damping_delay * RATE)
        self._tick = 0
        self.restart()

    def restart(self) -> None:
        """Begin again from no force."""
        self._ramp = Ramp(self._settings.ramp_time)
        self._stiffest: deque[_Moment] = deque()
        self._last: tuple[Array, Array] | None = None

    @property
    def spent(self) -> bool:
        """Switched off, ramped out, and its damping gone too."""
        return not self.switched_on and not (self._stiffest and self._stiffest[0].size > 0)

    def pull(self, tool: Array, mobility: Array, scale: float, gain: float, grip: float) -> Pull:
        """Takes the `mobility_root`, the motion's scale, a factor on K, and the grip's level."""
        settings = self._settings
        self._tick += 1
        target, precision, free, distance = self._attractor(tool)
        if self._last is not None and _has_jumped(*self._last, tool, target):
            self._ramp.value = 0.0
        self._last = (tool, target)

        # The fade comes after the law's clip, which would hide it where the precision is high.
        level = cosine_fade(distance, *settings.fade_range) * self._ramp.toward(self.switched_on)
        stiffness = self._law(precision, level * gain)
        size, certainty = _traces(stiffness, precision)
        held = self._delayed(_Moment(self._tick, size, stiffness, certainty * level))
        wrench, damping = np.zeros(6), np.zeros((6, 6))
        if not held.size:
            return Pull(wrench, damping, *_NO_SPRING, distance, precision, level, 0.0, target)
        modes = (mobility, settings.max_mode_frequency, settings.damping_ratio, grip)
        bearable = bearable_part(stiffness, self._law.nominal, gain, scale)
        spring = _impedance(
            tool, target, free, stiffness, bearable, held.stiffness, *modes, wrench, damping
        )
        return Pull(wrench, damping, *spring, distance, precision, level, held.weight, target)

    def _attractor(self, tool: Array) -> _Complete:
        if self._is_checked:
            return checked_attractor(self.guide, tool)
        return cast(_Complete, self.guide.attractor(tool))

    def _delayed(self, moment: _Moment) -> _Moment:
        """The stiffest moment within the delay. Damping designed for it falls that much later."""
        stiffest = self._stiffest
        while stiffest and stiffest[-1].size <= moment.size:
            stiffest.pop()
        stiffest.append(moment)
        if stiffest[0].tick < moment.tick - self._delay:
            stiffest.popleft()
        return stiffest[0]


def fuse(pulls: Sequence[Pull]) -> Pull:
    """The product of experts ŵ = (Σ Pⱼ)⁻¹ Σ Pⱼ wⱼ, for force and for torque.

    Dampers are averaged with scalar weights, which keeps their sum dissipative.
    """
    if len(pulls) > 1:
        acting = [pull for pull in pulls if pull.level or pull.damping_weight]
        pulls = acting or [min(pulls, key=lambda pull: pull.distance)]
    if len(pulls) == 1:
        return pulls[0]
    weights = [pull.precision * pull.level for pull in pulls]
    precision, wrench = np.sum(weights, axis=0), np.empty(6)
    for half in (slice(0, 3), slice(3, 6)):
        weighted = sum(w[half, half] @ p.wrench[half] for w, p in zip(weights, pulls, strict=True))
        # The sum is singular where all have faded, or none has an opinion.
        wrench[half] = np.linalg.pinv(precision[half, half], 1e-9, hermitian=True) @ weighted
    shares = _shares([weight.trace() for weight in weights])
    damping_weights = [pull.damping_weight for pull in pulls]

    def mean(pairs: list[Pair]) -> Pair:
        return tuple((shares @ pairs).tolist())

    return Pull(
        wrench=wrench,
        damping=np.tensordot(_shares(damping_weights), [pull.damping for pull in pulls], 1),
        potentials=mean([pull.potentials for pull in pulls]),
        requested_stiffness=mean([pull.requested_stiffness for pull in pulls]),
        stiffness=mean([pull.stiffness for pull in pulls]),
        distance=min(pull.distance for pull in pulls),
        precision=precision,
        level=1.0,
        damping_weight=sum(damping_weights),
        attractor=min(pulls, key=lambda pull: pull.distance).attractor,
    )


def _shares(weights: list[float]) -> Array:
    return np.array(weights) / (sum(weights) or 1.0)


@kernel
def _traces(a: Array, b: Array) -> tuple[float, float]:
    first, second = 0.0, 0.0
    for k in range(6):
        first, second = first + a[k, k], second + b[k, k]
    return first, second


@kernel
def _has_jumped(last_tool: Array, last_target: Array, tool: Array, target: Array) -> bool:
    tool_step = norm(minus(linear(tool), linear(last_tool)))
    target_step = norm(minus(linear(target), linear(last_target)))
    return target_step > _JUMP_RATIO * tool_step + _JUMP_DISTANCE


@kernel
def _impedance(
    tool: Array,
    target: Array,
    free: Array,
    stiffness: Array,
    bearable: Array,
    damped_stiffness: Array,
    mobility: Array,
    fastest: float,
    damping_ratio: float,
    grip: float,
    wrench: Array,
    damping: Array,
) -> tuple[Pair, Pair, Pair]:
    """Fills the first two fields of a `Pull`, and returns the next three."""
    error, requested = pose_error(tool, target), freed(stiffness, free)
    root = modal(freed(damped_stiffness, free), mobility, fastest, 0.5)
    # A hand gets back what the clip takes from `bearable`. The damper stays the bare wrist's.
    roots = (1.0, math.sqrt(min(_FULLY_STIFF_ANGLE / max(norm(angular(error)), 1e-12), 1.0)))
    is_capped = bearable is not stiffness
    gets_all_back = grip * roots[1] == 1.0 and not is_capped
    softened = requested if gets_all_back else modal(requested, mobility, fastest, 1.0)
    in_hand = freed(bearable, free) if is_capped else requested
    clipped = modal(in_hand, mobility, fastest, 1.0) if is_capped else softened
    for row in range(6):
        for column in range(6):
            share = grip * roots[row // 3] * roots[column // 3]
            softened[row, column] += share * (in_hand[row, column] - clipped[row, column])
            damping[row, column] = 2 * damping_ratio * root[row, column]
        wrench[row] = dot(softened[row], error)
    # Coupling can make one half of the energy negative.
    potentials = (
        max(dot(linear(wrench), linear(error)) / 2, 0.0),
        max(dot(angular(wrench), angular(error)) / 2, 0.0),
    )
    return potentials, _means(requested, free), _means(softened, free)


@kernel
def _means(stiffness: Array, free: Array) -> Pair:
    held_directions = 2 + (1 - dot(free, free)) ** 2
    return (
        (stiffness[0, 0] + stiffness[1, 1] + stiffness[2, 2]) / held_directions,
        (stiffness[3, 3] + stiffness[4, 4] + stiffness[5, 5]) / 3,
    )
