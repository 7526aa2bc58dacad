"""The spaces that a path can live in: geometry only, batched over leading axes."""

from vftwin.manifolds._cylindrical import CylindricalPose
from vftwin.manifolds._euclidean import Euclidean
from vftwin.manifolds._manifold import Manifold
from vftwin.manifolds._product import Pose, Product
from vftwin.manifolds._so3 import SO3
from vftwin.manifolds._sphere import Sphere

__all__ = ["SO3", "CylindricalPose", "Euclidean", "Manifold", "Pose", "Product", "Sphere"]
