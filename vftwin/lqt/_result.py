"""What a fit returns."""

import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.lqt._checks import unit_times
from vftwin.lqt._problem import interpolate
from vftwin.manifolds import Manifold, Pose

if TYPE_CHECKING:
    from spatialmath import SE3


@dataclass(frozen=True, eq=False)
class LqtFit:
    """A path of K steps over the times [0, 1], with its uncertainty.

    Vectors and covariances of step k are in the tangent space at `mean[k]`.

    Attributes:
        manifold: Where the path lives.
        mean: The poses xₖ, (K, point size).
        covariance: Σₖ, (K, d, d). With a fixed start, the first two are zero.
        velocity: ẋₖ, per unit of the path's time, (K, d).
        control: The accelerations uₖ, (K − 1, d). The last moves no pose, and is zero.
        via_steps: The step that each via point belongs to, (J,).
        cost: The paper's J at `mean`.
        iterations: How often the problem was linearised and solved.
        converged: False if the solver gave up. The path is then the best that it found.
    """

    manifold: Manifold
    mean: Array = field(repr=False)
    covariance: Array = field(repr=False)
    velocity: Array = field(repr=False)
    control: Array = field(repr=False)
    via_steps: NDArray[np.intp] = field(repr=False)
    cost: float
    iterations: int
    converged: bool

    @property
    def times(self) -> Array:
        """The time of each step, (K,)."""
        return np.linspace(0.0, 1.0, len(self.mean))

    def at(self, times: ArrayLike) -> Array:
        """The path at one time or an array of times in [0, 1], on the geodesics between steps."""
        times = unit_times(times)
        points = interpolate(self.manifold, self.mean, times.ravel() * (len(self.mean) - 1))
        return points.reshape(*times.shape, self.manifold.point_size)

    def to_se3(self, times: ArrayLike | None = None) -> "SE3":
        """A path on `Pose` as one spatialmath `SE3`: every step, or the poses at `times`."""
        if not isinstance(self.manifold, Pose):
            raise InputError(f"to_se3 needs a fit on Pose(), got one on {self.manifold}")
        return self.manifold.to_se3(self.mean if times is None else self.at(times))


def vetted(fit: LqtFit) -> LqtFit:
    """A fit on its way to the user: never with NaN, and with a warning if it did not converge."""
    if not (np.isfinite(fit.cost) and np.isfinite(fit.covariance).all()):
        raise InputError(
            f"the fit on {fit.manifold} is not finite: either the via points leave a direction "
            "undetermined, or the manifold's maps return NaN between them"
        )
    if not fit.converged:
        message = f"the fit did not converge in {fit.iterations} iterations (cost {fit.cost:g})"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return fit
