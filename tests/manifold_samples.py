"""The manifolds that every law and solver is tested on, and random things on them."""

import runpy
from pathlib import Path

import numpy as np

from vftwin.manifolds import SO3, CylindricalPose, Euclidean, Pose, Product, Sphere

EXAMPLES = Path(__file__).parents[1] / "examples"
PoincareDisc = runpy.run_path(str(EXAMPLES / "own_manifold.py"))["PoincareDisc"]

CURVED = [
    Sphere(),
    SO3(),
    Pose(),
    CylindricalPose(),
    PoincareDisc(),
    Product(Sphere(), Product(Euclidean(1), SO3())),
]
MANIFOLDS = [Euclidean(1), Euclidean(3), *CURVED]


def random_points(manifold, random, count):
    return manifold.normalize(random.uniform(-0.5, 0.5, (count, manifold.point_size)))


def random_directions(manifold, random, count):
    vectors = random.normal(size=(count, manifold.dim))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def random_walk(manifold, random, count=5, stride=0.8):
    points = [random_points(manifold, random, 1)]
    for _ in range(count - 1):
        points.append(manifold.exp(points[-1], stride * random_directions(manifold, random, 1)))
    return np.concatenate(points)


def random_covariances(manifold, random, count=5, sigma=0.05):
    """Full matrices, which couple all the axes."""
    roots = random.normal(size=(count, manifold.dim, 3 * manifold.dim))
    return sigma**2 * roots @ roots.swapaxes(1, 2) / (3 * manifold.dim)


def distance(manifold, first, second):
    return np.linalg.norm(manifold.log(first, second), axis=-1)
