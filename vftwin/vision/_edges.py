"""Tells ink from the dark band along an edge: the halo that sharpening leaves, or a shadow.

Ink has two flanks that are alike. The band has the edge for one flank, and only fades on the other.
"""

import numpy as np
from scipy.ndimage import binary_closing, binary_opening, binary_propagation, gaussian_filter1d

from vftwin._types import Array
from vftwin.vision._curves import across, tangents
from vftwin.vision._pictures import Mask
from vftwin.vision._ridges import Level, Stroke

_SAMPLES, _REACH = 4, 3  # To a width; in widths, to each side.
_UNEVEN, _LOPSIDED = 1.5, 2.5  # The steeper flank's slope over the other's.
_STEP = 1.12  # One side's brightness over the other's, from which they are two surfaces.
_HALO = 0.4  # Of the band's depth: how far the bright side overshoots.
_PENUMBRA = 1.35  # The softer flank's width over the other's.
_SHORTEST = 12  # Points, two to a width. A line may cross an edge, or end in a smudge.


def along_an_edge(stroke: Stroke, level: Level, surely: bool) -> Mask:
    """Which of the stroke's points lie in the band along an edge.

    Args:
        stroke: A valley of brightness.
        level: At which it was found.
        surely: Leave out what could also be ink on the border of something darker.
    """
    flanks = _flanks(stroke, level)
    slopes = np.maximum(np.diff(flanks, axis=2).max(axis=2), 1e-6)
    order = slopes.argsort(axis=1)
    soft, steep = np.take_along_axis(flanks, order[..., None], axis=1).swapaxes(0, 1)
    ratio = slopes.max(axis=1) / slopes.min(axis=1)
    depth, height = (each.max(axis=1) - each[:, 0] for each in (soft, steep))
    overshoot = (steep.max(axis=1) - steep[:, -1]) - (soft.max(axis=1) - soft[:, -1])
    is_halo = (overshoot > _HALO * depth) & (steep[:, -1] > _STEP * soft[:, -1])
    is_shadow = ratio * depth > _PENUMBRA * height
    has_step = np.minimum(steep.max(axis=1), steep[:, -1]) > _STEP * soft[:, -1]
    is_edge = (is_halo | is_shadow) & (ratio > np.where(has_step, _UNEVEN, _LOPSIDED))
    if not surely:
        is_edge |= ratio > _LOPSIDED
    run = np.ones(min(_SHORTEST, max(round(0.7 * len(is_edge)), 1)), bool)
    is_edge = binary_opening(is_edge, run)
    is_edge |= binary_closing(is_edge, run)
    # The band goes on for as long as it parts two surfaces.
    return binary_propagation(is_edge, mask=is_edge | has_step)


def _flanks(stroke: Stroke, level: Level) -> Array:
    """(n, 2, m): the brightness from the valley's floor out to both sides, averaged along it."""
    sideways = across(tangents(stroke.points, stroke.closed)) * level.width / _SAMPLES

    def profiles(middles: Array, most: int) -> Array:
        pixels = middles[:, None] + np.arange(-most, most + 1)[:, None] * sideways[:, None]
        return gaussian_filter1d(level.brightness_at(pixels).astype(float), 4, axis=0)

    # A loop's stroke runs round its hole, which is not the floor.
    aside = gaussian_filter1d(profiles(stroke.points, _SAMPLES), 1.5).argmin(axis=1) - _SAMPLES
    most = _REACH * _SAMPLES
    whole = profiles(stroke.points + aside[:, None] * sideways, most)
    return np.stack([whole[:, most::-1], whole[:, most:]], axis=1)
