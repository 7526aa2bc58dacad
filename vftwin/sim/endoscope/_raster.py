"""Textured triangles, with a depth buffer."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vftwin._jit import kernel
from vftwin._types import Array

Picture: TypeAlias = NDArray[np.uint8]  # (height, width, RGB)

_EDGE_OVERLAP = 1e-9  # Rounding must not open a crack between two triangles.


class Mesh(NamedTuple):
    """Triangles in the camera frame.

    Attributes:
        points: (N, 3) in metres.
        normals: (N, 3) unit vectors, of either sign.
        uv: (N, 2) where each point lies on the texture, from 0 to 1 across and down.
        triangles: (M, 3) indices of points.
        texture: The surface's own colours.
        gloss: The highlight's brightness, where 1 is white.
        exposed: The share of the light that reaches each point.
        polish: How quickly it darkens as it turns from the light: 1 is matt, and metal has more.
    """

    points: Array
    normals: Array
    uv: Array
    triangles: NDArray[np.intp]
    texture: Picture
    gloss: float = 0.0
    exposed: Array | float = 1.0
    polish: float = 1.0


def grid_triangles(rows: int, columns: int) -> NDArray[np.intp]:
    """Of points that are listed row by row."""
    corners = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return (corners + np.array([0, 1, columns + 1, 0, columns + 1, columns])).reshape(-1, 3)


@kernel
def rasterise(
    picture: Picture, nearness: NDArray[np.float32], corners: Array, texture: Picture
) -> None:
    """Draw triangles where they are nearer than what `picture` shows.

    Args:
        picture: Contiguous, like `nearness`. Changed in place.
        nearness: (height, width) one over each pixel's depth. Changed in place.
        corners: (M, 3, 7) each corner's pixel x and y, its nearness, and then, each times the
            nearness so that it is linear in the picture: the texel's x and y, the diffuse light
            and the highlight.
        texture: At least 2 x 2.
    """
    height, width = nearness.shape
    levels, nearest, texels = picture.ravel(), nearness.ravel(), texture.ravel()
    stride = 3 * texture.shape[1]
    last_u, last_v = 256 * texture.shape[1] - 257, 256 * texture.shape[0] - 257
    slope, value = np.empty(7), np.empty(7)
    for t in range(len(corners)):
        a, b, c = corners[t, 0], corners[t, 1], corners[t, 2]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
        if not abs(area) > 1e-9:
            continue
        for k in range(2, 7):
            slope[k] = ((b[k] - a[k]) * (c[1] - a[1]) - (c[k] - a[k]) * (b[1] - a[1])) / area
        d_near, d_u, d_v, d_diffuse, d_highlight = slope[2], slope[3], slope[4], slope[5], slope[6]
        top = max(np.ceil(min(a[1], min(b[1], c[1]))), 0.0)
        bottom = min(np.floor(max(a[1], max(b[1], c[1]))), height - 1.0)
        for y in range(int(top), int(bottom) + 1):
            left, right = np.inf, -np.inf
            for edge in range(3):
                p, q = corners[t, edge], corners[t, (edge + 1) % 3]
                share = (y - p[1]) / (q[1] - p[1])
                if 0 <= share <= 1:
                    crossing = p[0] + share * (q[0] - p[0])
                    right = max(right, crossing)
                    if crossing < left:
                        left = crossing
                        for k in range(2, 7):
                            value[k] = p[k] + share * (q[k] - p[k])
            if right < 0 or left > width:
                continue
            first = max(np.ceil(left - _EDGE_OVERLAP), 0.0)
            last = min(right + _EDGE_OVERLAP, width - 1.0)
            near0, u0, v0, diffuse0, highlight0 = value[2], value[3], value[4], value[5], value[6]
            for x in range(int(first), int(last) + 1):
                # Unsigned indices spare the test for a negative one.
                pixel, run = np.uint64(y * width + x), x - left
                near = near0 + run * d_near
                if near <= nearest[pixel]:
                    continue
                nearest[pixel] = near
                # From here on in fixed point, with 8 bits of fraction.
                depth = 256 / near
                u = min(max(int((u0 + run * d_u) * depth), 0), last_u)
                v = min(max(int((v0 + run * d_v) * depth), 0), last_v)
                diffuse = int((diffuse0 + run * d_diffuse) * depth)
                highlight = int((highlight0 + run * d_highlight) * depth) + 128
                texel, across, down = (v >> 8) * stride + (u >> 8) * 3, u & 255, v & 255
                for k in range(3):
                    above = texels[np.uint64(texel + k)] * (256 - across)
                    above += texels[np.uint64(texel + k + 3)] * across
                    below = texels[np.uint64(texel + k + stride)] * (256 - across)
                    below += texels[np.uint64(texel + k + stride + 3)] * across
                    level = ((above * (256 - down) + below * down) * diffuse >> 16) + highlight
                    levels[np.uint64(3 * (y * width + x) + k)] = min(level >> 8, 255)
