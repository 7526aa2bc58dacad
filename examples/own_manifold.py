"""A manifold of your own, in plain NumPy: the hyperbolic plane.

python examples/own_manifold.py
"""

import numpy as np

from vftwin import fit_lqt
from vftwin.manifolds import Euclidean, Manifold, Product


class PoincareDisc(Manifold):
    """A point is `x y` inside the unit disc. Tangent axes point along x and y, with length one."""

    dim = 2
    point_size = 2

    def exp(self, base, tangent):
        z, v = as_complex(base), as_complex(tangent)
        from_centre = np.tanh(abs(v) / 2) * np.exp(1j * np.angle(v))
        return as_pairs((z + from_centre) / (1 + z.conj() * from_centre))

    def log(self, base, point):
        z, w = as_complex(base), as_complex(point)
        from_centre = (w - z) / (1 - z.conj() * w)
        return as_pairs(2 * np.arctanh(abs(from_centre)) * np.exp(1j * np.angle(from_centre)))

    def transport(self, base, point, tangent):
        z, w = as_complex(base), as_complex(point)
        return as_pairs(as_complex(tangent) * (1 - z.conj() * w) / (1 - z * w.conj()))


def as_complex(pairs):
    return np.asarray(pairs) @ [1, 1j]


def as_pairs(numbers):
    return np.stack([numbers.real, numbers.imag], axis=-1)


if __name__ == "__main__":
    # Between two points the best path is the geodesic, which bends towards the disc's centre.
    fit = fit_lqt(PoincareDisc(), [[-0.6, 0.6], [0.6, 0.6]], 1e-4, steps=101, start="free")
    print("Halfway:", fit.at(0.5).round(4))

    # It also works as a factor of a product.
    via_points = [[0, -0.6, 0.6], [1, 0, -0.5], [2, 0.6, 0.6]]
    print(fit_lqt(Product(Euclidean(1), PoincareDisc()), via_points, 1e-4))
