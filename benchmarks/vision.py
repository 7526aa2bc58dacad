"""How well `detect` does: on rendered pairs, and on real ones if a folder is named.

python benchmarks/vision.py [--pairs N] [FOLDER]

FOLDER holds NAME-left.jpg and NAME-right.jpg, with left.yaml and right.yaml. Real pictures have no
ground truth, so altered copies are compared with what was found in the original.
"""

import argparse
import sys
import time
import warnings
from pathlib import Path

import cv2
import numpy as np

from vftwin import InputError
from vftwin._polylines import distances_to
from vftwin.vision import detect

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from rendered_pairs import errors, varied


def rendered(seeds):
    pairs = map(varied, seeds)
    results = [errors(pair, detect(*pair[:2], cameras=pair.cameras)) for pair in pairs]
    distances, inside = map(np.concatenate, zip(*results, strict=True))
    median, high = np.percentile(distances, [50, 95]) * 1e3
    print(
        f"{len(seeds)} rendered pairs: {inside.mean():.1%} of the 95 % regions meet the true line"
    )
    print(f"  error: median {median:.2f} mm, 95th percentile {high:.2f} mm")


def copies(picture):
    """Each with the affine map from the original's pixels to its own."""
    same, centre = np.eye(2, 3), np.divide(picture.shape[1::-1], 2)
    for name, angle, scale in (("half size", 0, 0.5), ("turned by 35°", 35, 0.55)):
        matrix = cv2.getRotationMatrix2D(centre, angle, scale)
        smooth = cv2.GaussianBlur(picture, (0, 0), 0.8)
        yield name, cv2.warpAffine(smooth, matrix, picture.shape[1::-1]), matrix
    yield (
        "a third of the size",
        cv2.resize(picture, None, fx=1 / 3, fy=1 / 3, interpolation=cv2.INTER_AREA),
        same / 3,
    )
    yield "dimmed", picture // 4, same
    yield "blurred", cv2.GaussianBlur(picture, (0, 0), 6), same
    yield (
        "JPEG 15",
        cv2.imdecode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 15])[1], 1),
        same,
    )


def real(folder):
    for left in sorted(folder.glob("*-left.jpg")):
        started = time.process_time()
        right = left.with_name(left.name.replace("left", "right"))
        found = detect(left, right, cameras=[folder / "left.yaml", folder / "right.yaml"])
        print(f"{left.name}: {found} ({time.process_time() - started:.1f} s for the pair)")
        centred = found.points - found.points.mean(axis=0)
        axes = np.linalg.svd(centred)[2]
        print(f"  {np.std(centred @ axes[2]) * 1e3:.2f} mm RMS from its best plane")
        if found.closed:
            radii = np.linalg.norm(centred @ axes[:2].T, axis=1) * 1e3
            print(f"  radius {radii.mean():.1f} ± {radii.std():.2f} mm")
        for name, copy, matrix in copies(cv2.imread(str(left))[..., ::-1].copy()):
            try:
                back = (detect(copy).line_px - matrix[:, 2]) @ np.linalg.inv(matrix[:, :2]).T
            except InputError as error:
                print(f"  {name}: {error}")
                continue
            off, missed = distances_to(found.line_px, back), distances_to(back, found.line_px)
            print(
                f"  {name}: median {np.median(off):.1f} px, most {off.max():.0f}, "
                f"{np.mean(missed < 12):.0%} found"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--pairs", type=int, default=40)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.pairs:
        rendered(range(100, 100 + arguments.pairs))  # The constants were set on seeds below 100.
    if arguments.folder:
        real(arguments.folder)
