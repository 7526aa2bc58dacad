"""Edges, shadows and separate marks are no line, and do not hide one that is drawn."""

import cv2
import numpy as np
import pytest

from vftwin import InputError
from vftwin._files.notes import collected
from vftwin._polylines import distances_to, resampled
from vftwin.vision import detect

Y, X = np.indices((360, 480), np.float32)
LINE = np.array([[190.0, 150], [290, 180]])
CARDS = {
    "level": Y < 290,
    "slanted": X + 0.6 * Y < 500,
    "whole": (np.abs(X - 240) < 170) & (np.abs(Y - 180) < 120),
    "round": np.hypot(X - 240, Y - 180) < 150,
}


def blurred(picture, sigma):
    return cv2.GaussianBlur(np.float32(picture), (0, 0), sigma)


def filmed(scene, sharpening=0.0, radius=1.6):
    picture = blurred(scene, 0.7)
    picture += sharpening * (picture - blurred(picture, radius))
    return (picture + np.random.default_rng(0).normal(0, 1.2, X.shape)).clip(0, 255).astype("u1")


def inked(scene, *strokes, width=5):
    ink = np.zeros(X.shape, np.uint8)
    cv2.polylines(ink, [np.round(each).astype(np.int32) for each in strokes], False, 1, width)
    return scene * (1 - 0.55 * ink)


def cloth():
    noise = np.random.default_rng(1).normal(size=X.shape)
    return 165 + 40 * blurred(noise, 1.5) + 10 * np.sin(X / 1.6) * np.sin(Y / 1.6)


def marks(turns, rows=3):
    """Each has a stroke for each of `turns`, in degrees; None is at random."""
    random, strokes = np.random.default_rng(1), []
    for row, column in np.ndindex(rows, 6):
        middle = 65 * np.array([column + 1, row + 1]) + random.uniform(-15, 15, 2) * (rows > 1)
        for turn in turns:
            angle = np.radians(random.uniform(0, 180) if turn is None else turn)
            strokes.append(middle + np.outer((-16, 16), (np.cos(angle), np.sin(angle))))
    return strokes


def assert_none(picture):
    with pytest.raises(InputError, match="no line found"):
        detect(picture)


def assert_found(picture, line, **options):
    with collected() as notes:
        pixels = detect(picture, **options).line_px
    assert distances_to(line, pixels).max() < 4
    assert distances_to(pixels, resampled(line, 50)).max() < 6
    assert not [text for text in notes if "interpolated" not in text]


@pytest.mark.parametrize(
    ("card", "table", "sharpening", "radius"),
    [("level", 38, 1.6, 1.6), ("slanted", 70, 3, 3), ("whole", 230, 1, 2), ("round", 30, 2, 2)],
)
def test_a_sharpened_edge_is_no_line(card, table, sharpening, radius):
    scene = np.where(CARDS[card], 125, table)
    assert_none(filmed(scene, sharpening, radius))
    assert_found(filmed(inked(scene, LINE), sharpening, radius), LINE)


@pytest.mark.parametrize("card", ["whole", "round"])
def test_the_shadow_of_a_card_is_no_line(card):
    shadow = blurred(np.roll(CARDS[card], (5, 5), axis=(0, 1)), 3)
    scene = np.where(CARDS[card], 210, 150 * (1 - 0.6 * shadow))
    assert_none(filmed(scene))
    assert_found(filmed(inked(scene, LINE)), LINE)


@pytest.mark.parametrize("turns", [(None, None), (None,), (0, 90), (45, 135)], ids=str)
def test_separate_marks_are_not_joined_up(turns):
    assert_none(filmed(inked(cloth(), *marks(turns))))
    line = np.array([[100.0, 290], [330, 310]])
    assert_found(filmed(inked(cloth(), *marks(turns), line)), line)


def test_a_row_of_crosses_and_a_word_are_no_line():
    assert_none(filmed(inked(cloth(), *marks((0, 90), rows=1))))
    word = cv2.putText(np.zeros(X.shape, np.uint8), "No 4711", (80, 200), 0, 1.4, 1, 2)
    assert_none(filmed(cloth() * (1 - 0.7 * word)))


def test_a_short_line_with_ticks_across_it_is_one():
    line = np.array([[200.0, 180], [260, 180]])
    ticks = [[(x, 170), (x, 190)] for x in (215, 230, 245)]
    assert_found(filmed(inked(cloth(), line, *ticks)), line)


def test_a_dashed_line_is_one_line_also_among_marks():
    dashes = np.linspace((60, 290), (420, 320), 21)[np.arange(21).reshape(7, 3)]
    for others in ([], marks((None,))):
        assert_found(filmed(inked(cloth(), *dashes, *others)), dashes.reshape(-1, 2))


def test_a_line_that_meets_an_edge_crosses_a_shadow_or_rings_a_lesion_is_found():
    card, to_the_edge = np.where(CARDS["level"], 150, 40), np.array([[200.0, 100], [260, 288]])
    assert_found(filmed(inked(card, to_the_edge), 1.6), to_the_edge)
    beside = np.array([[100.0, 281], [380, 281]])
    assert_found(filmed(inked(card, beside), 1.6), beside)
    across = np.array([[100.0, 200], [440, 260]])
    assert_found(filmed(inked(cloth() * (0.5 + 0.5 * CARDS["slanted"]), across)), across)
    angles = np.linspace(0, 2 * np.pi, 200)
    ring = (240, 180) + 150 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert_found(filmed(inked(np.where(CARDS["round"], 140, 200), ring, width=7)), ring)


def test_ink_on_the_border_of_something_dark_is_found_when_pointed_at():
    line = np.array([[100.0, 290], [380, 290]])
    scene = np.where((np.abs(Y - 290) < 4) & (np.abs(X - 240) < 142), 35, 70 + 130 * CARDS["level"])
    assert_found(filmed(scene), line, near=(240, 290))
