"""Riemannian linear quadratic tracking: a path and its covariance from a few via points."""

from vftwin.lqt._fit import fit_lqt
from vftwin.lqt._result import LqtFit

__all__ = ["LqtFit", "fit_lqt"]
