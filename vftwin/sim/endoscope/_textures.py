"""What the materials look like. The patterns are random, but the same in every run."""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import ArrayLike

from vftwin._types import Array
from vftwin.sim.endoscope._raster import Picture

INK_WIDTH = 0.0012
_INK = np.array([0.17, 0.12, 0.30], np.float32)  # The share of each colour that it lets through.
_FINEST_TEXEL, _MOST_TEXELS = 1e-4, 2400
_SUBPIXEL_BITS = 4


def sheet_texture(
    material: str, color: ArrayLike, half_size: Array, line: Array | None, texel: float
) -> Picture:
    """The unstretched sheet from above: right is across, and away is down.

    Args:
        material: `silicone`, `drape` or `gauze`.
        color: Red, green and blue, from 0 to 1.
        half_size: In metres.
        line: (n, 2) the marked line, in metres right of and beyond the centre.
        texel: The size of a texel in metres. Finer detail is averaged, since it would alias.
    """
    pattern = _pattern(material, *(2 * half_size))
    shape = np.array(pattern.shape[::-1])
    size = np.clip(np.round(2 * half_size / texel), 2, shape).astype(int).tolist()

    def averaged(values: np.ndarray) -> np.ndarray:
        return cv2.resize(values, size, interpolation=cv2.INTER_AREA)[..., None]

    texture = averaged(pattern) * (255 * np.asarray(color, np.float32))
    if line is not None:
        stroke = np.zeros(pattern.shape, np.uint8)
        texels = ((line / half_size + 1) / 2 * shape - 0.5) * 2**_SUBPIXEL_BITS
        width = max(round(INK_WIDTH * shape[0] / (2 * half_size[0])), 1)
        vertices = [np.round(texels).astype(np.int32)]
        cv2.polylines(stroke, vertices, False, (255,), width, cv2.LINE_AA, _SUBPIXEL_BITS)
        # A pen inks the threads, and misses the pores between them.
        ink = stroke * (np.clip(1.6 * pattern - 0.4, 0, 1) / 255)
        texture *= 1 - averaged(ink) * (1 - _INK)
    return texture.clip(0, 255).astype(np.uint8)


def edge_texture(material: str, color: ArrayLike) -> Picture:
    """A cut face, from the surface down. A suture pad is pink and then red under its skin."""
    top = 255 * np.asarray(color)
    rows = [top, (205, 90, 85), (170, 40, 45), (130, 25, 32)] if material == "silicone" else [top]
    return ramp(*rows, rows[-1])


def ramp(*colors: ArrayLike) -> Picture:
    """A texture that runs down through these colours, from 0 to 255."""
    return np.repeat(np.array(colors).astype(np.uint8)[:, None], 2, axis=1)


@lru_cache(1)
def board_texture() -> Picture:
    """A dark breadboard of 25 by 25 holes."""
    offset = (np.arange(1000, dtype=np.float32) % 40 - 19.5) / 40
    radius = np.hypot(offset[:, None], offset)
    level = 1 - 0.8 * np.clip((0.10 - radius) * 40, 0, 1) + np.exp(-(((radius - 0.12) * 50) ** 2))
    return (level[..., None] * np.array([50, 54, 52], np.float32)).astype(np.uint8)


@lru_cache(2)
def _pattern(material: str, width: float, depth: float) -> np.ndarray:
    """The brightness over the sheet, about 1."""
    texel = max(_FINEST_TEXEL, max(width, depth) / _MOST_TEXELS)
    size = max(round(width / texel), 2), max(round(depth / texel), 2)
    random = np.random.default_rng(0)

    def noise(across_mm: float, down_mm: float | None = None) -> np.ndarray:
        cells = np.array([depth / (down_mm or across_mm), width / across_mm]) * 1e3
        values = random.standard_normal(np.clip(cells, 2, size[::-1]).astype(int), np.float32)
        return cv2.resize(values, size, interpolation=cv2.INTER_CUBIC)

    if material == "silicone":
        pores = np.clip(noise(0.3) - 1.4, 0, 1)
        return 1 + 0.014 * noise(6) + 0.014 * noise(1.2) + 0.022 * noise(0.35) - 0.13 * pores
    x, y = ((np.arange(count, dtype=np.float32) + 0.5) * texel * 1e3 for count in size)
    x, y = x + 0.12 * noise(5) + 0.05 * noise(1), y[:, None] + 0.15 * noise(5) + 0.07 * noise(1)
    if material == "drape":
        embossing = np.clip(np.cos(3.5 * x) * np.cos(3.5 * y) - 0.5, 0, 1)
        fibres = noise(0.25, 1.2) + noise(1.2, 0.25)
        return 1 + 0.02 * noise(5) + 0.028 * fibres - 0.3 * embossing
    pores = np.clip(np.cos(3.9 * x) * np.cos(2.3 * y) - 0.35, 0, 1) * (1 + 0.35 * noise(1.5))
    threads = 0.035 * np.cos(7.8 * x + 1.5) + 0.03 * noise(0.25, 1.5) + 0.02 * noise(0.4)
    return 0.97 + 0.018 * noise(7) + threads - 0.5 * pores
