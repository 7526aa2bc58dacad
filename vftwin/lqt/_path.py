"""A candidate path: its controls, its cost and their linearisations, from the poses alone."""

import numpy as np

from vftwin._types import Array
from vftwin.lqt._banded import Rows
from vftwin.lqt._problem import Problem, apply
from vftwin.manifolds._manifold import differentiate
from vftwin.manifolds._product import factors_of


class Path:
    """Poses x₀ … x_{K−1}, and what the paper's dynamics make of them.

    Solved for the velocity and the control, the dynamics read

        ẋₖ Δt = Log_{xₖ} xₖ₊₁        uₖ Δt² = Γ_{xₖ₊₁→xₖ} ẋₖ₊₁ Δt − ẋₖ Δt

    Attributes:
        chords: ẋₖ Δt, (K − 1, d).
        transports: Γ_{xₖ₊₁→xₖ}, (K − 1, d, d).
        bends: uₖ Δt², (K − 2, d). The paper's last control moves no pose, so it is zero.
        cost: The paper's J.
    """

    def __init__(self, problem: Problem, poses: Array) -> None:
        self.problem = problem
        self.poses = poses
        self.chords = problem.manifold.log(poses[:-1], poses[1:])
        self.transports = problem.manifold.transport_matrix(poses[1:], poses[:-1])
        self.bends = apply(self.transports[:-1], self.chords[1:]) - self.chords[:-1]
        self.via_errors = problem.via_errors(poses)
        self.weights = problem.control_cost / problem.dt**4
        effort = np.einsum("ki,ki->i", self.bends, self.bends) @ self.weights
        self.cost = float(np.vdot(self.via_errors, self.via_errors) + effort)

    def moved(self, step: Array) -> "Path":
        """The path through Exp_{xₖ}(stepₖ)."""
        poses = self.problem.manifold.exp(self.poses, step)
        if self.problem.fixed_start:
            poses[:2] = self.poses[:2]
        return Path(self.problem, poses)

    def velocities(self) -> Array:
        """ẋₖ, (K, d)."""
        arriving = self.chords[-1] @ self.transports[-1]
        return np.concatenate([self.chords, arriving[None]]) / self.problem.dt

    def controls(self) -> Array:
        """uₖ, (K − 1, d)."""
        return np.concatenate([self.bends, np.zeros_like(self.bends[:1])]) / self.problem.dt**2

    def exact_rows(self) -> Rows:
        """J to first order in its residuals, curvature included: the rows of Gauss-Newton."""
        problem, poses, inner = self.problem, self.poses, len(self.bends)
        at_vias = poses.take(problem.via_steps, axis=0)
        if not self._isotropic():
            _, by_pose = problem.manifold.log_jacobians(problem.means, at_vias)
            return self._rows(self._differentiated_bends(), self.bends, by_pose)
        # Transport keeps lengths, so measure uₖ at xₖ₊₁: it is Log xₖ + Log xₖ₊₂ there.
        by_base, by_point = problem.manifold.log_jacobians(
            np.concatenate([poses[1:-1], poses[1:-1], problem.means]),
            np.concatenate([poses[:-2], poses[2:], at_vias]),
        )
        behind, ahead, vias = slice(inner), slice(inner, 2 * inner), slice(2 * inner, None)
        jacobians = [by_point[behind], by_base[behind] + by_base[ahead], by_point[ahead]]
        bends = apply(self.transports[:-1].swapaxes(1, 2), self.bends)
        return self._rows(jacobians, bends, by_point[vias])

    def transported_rows(self) -> Rows:
        """The paper's linearisation, in which every derivative is a parallel transport."""
        problem, back = self.problem, self.transports[:-1]
        to_via = problem.manifold.transport_matrix(self.poses[problem.via_steps], problem.means)
        identities = np.eye(problem.manifold.dim)[None].repeat(len(back), axis=0)
        return self._rows([identities, -2 * back, back @ self.transports[1:]], self.bends, to_via)

    def _rows(self, jacobians: list[Array], bends: Array, via_jacobians: Array) -> Rows:
        # A user's manifold may return any memory layout, and Numba would compile for each.
        return Rows(
            tuple(map(np.ascontiguousarray, jacobians)),
            np.ascontiguousarray(bends),
            self.weights,
            np.ascontiguousarray(self.problem.whiteners @ via_jacobians),
            np.ascontiguousarray(self.via_errors),
            self.problem.via_steps,
            2 if self.problem.fixed_start else 0,
        )

    def _isotropic(self) -> bool:
        """Whether R is the same for all axes that a transport can mix."""
        costs = self.problem.control_cost.tolist()
        return all(len(set(costs[t])) == 1 for _, _, t in factors_of(self.problem.manifold))

    def _differentiated_bends(self) -> list[Array]:
        manifold = self.problem.manifold
        before, middle, after = self.poses[:-2], self.poses[1:-1], self.poses[2:]

        def bend(a: Array, b: Array, c: Array) -> Array:
            return manifold.transport(b, a, manifold.log(b, c)) - manifold.log(a, b)

        return [
            differentiate(manifold, lambda moved: bend(moved, middle, after), before),
            differentiate(manifold, lambda moved: bend(before, moved, after), middle),
            differentiate(manifold, lambda moved: bend(before, middle, moved), after),
        ]
