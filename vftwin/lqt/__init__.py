"""Riemannian linear quadratic tracking: a path and its covariance from a few via points."""

from vftwin.lqt._algorithm1 import fit_lqt_algorithm1
from vftwin.lqt._demonstrations import LearnedViaPoints, via_points_from_demonstrations
from vftwin.lqt._fit import fit_lqt
from vftwin.lqt._mixture import GaussianMixture
from vftwin.lqt._result import LqtFit
from vftwin.lqt._single_tangent_space import fit_lqt_single_tangent_space

__all__ = [
    "GaussianMixture",
    "LearnedViaPoints",
    "LqtFit",
    "fit_lqt",
    "fit_lqt_algorithm1",
    "fit_lqt_single_tangent_space",
    "via_points_from_demonstrations",
]
