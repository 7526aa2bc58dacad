"""Pictures from files or arrays, as brightness; and how they are resized and sampled."""

import os
import warnings
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from vftwin._errors import InputError
from vftwin._types import Array, PathLike

Grey: TypeAlias = NDArray[np.float32]
Mask: TypeAlias = NDArray[np.bool_]

MAX_PIXELS = 50_000_000
MAX_SIDE = 16_000
MIN_SIDE = 64

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "WEBP", "PPM", "GIF")
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
# Added before the logarithm, as a share of the bright level, so that noise in the dark stays small.
_DARK_LEVEL = 0.1


def read_picture(source: PathLike | ArrayLike, name: str = "picture") -> NDArray:
    """Grey (rows, columns) or RGB (rows, columns, 3) values, upright and without alpha.

    Args:
        source: A file, or an array of any number type: grey, RGB, or either with alpha.
        name: What to call an array in messages.
    """
    if isinstance(source, str | os.PathLike):
        name, values = str(source), _read_file(source)
    else:
        try:
            values = np.asarray(source)
        except ValueError:
            raise InputError(f"{name}: its rows differ in length") from None
    channels = values.shape[2] if values.ndim == 3 else 1
    if values.dtype.kind not in "buif" or values.ndim not in (2, 3) or not 1 <= channels <= 4:
        raise InputError(
            f"{name}: expected a file name, or numbers of the shape (rows, columns) or (rows, "
            f"columns, 1 to 4), found {values.dtype} of the shape {values.shape}"
        )
    _check_size(values.shape[1], values.shape[0], name)
    if values.dtype.kind in "if" and not (np.isfinite(values).all() and values.min() >= 0):
        raise InputError(f"{name}: a brightness is negative or not a number")
    if values.ndim == 2:
        return values
    colours = values[..., :3] if channels > 2 else values[..., :1]
    if channels in (2, 4) and (clear := values[..., -1] < values[..., -1].max() / 2).any():
        # What is stored behind a transparent pixel is no part of the picture.
        colours = np.where(clear[..., None], np.median(colours[~clear][::97], axis=0), colours)
    return colours if channels > 2 else colours[..., 0]


def brightness(picture: NDArray) -> Grey:
    """Luma of a grey or RGB picture, scaled so that its bright parts are near 1."""
    grey = np.asarray(picture, np.float32)
    grey = np.asarray(cv2.transform(grey, _LUMA[None]), np.float32) if grey.ndim == 3 else grey
    step = max(1, len(grey) // 64)
    return grey / np.float32(np.percentile(grey[::step, ::step], 90) or grey.max() or 1)


def logarithm(grey: Grey) -> Grey:
    """In it, ink is darker than its sheet by the same amount in any light."""
    return np.log(np.maximum(grey, 0) + np.float32(_DARK_LEVEL))


def blurred(image: NDArray, sigma: float) -> Grey:
    return np.asarray(cv2.GaussianBlur(image, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE))


class Resized:
    """An image at another scale, which is sampled at the pixels of the original."""

    def __init__(self, image: NDArray, scale: float) -> None:
        size = np.array(image.shape[::-1])
        wanted = np.maximum(np.round(size * scale), 1).astype(int)
        method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
        self.image: Grey = np.asarray(
            cv2.resize(np.asarray(image, np.float32), wanted.tolist(), interpolation=method)
        )
        self.scale: Array = wanted / size

    def from_original(self, pixels: Array) -> Array:
        return (pixels + 0.5) * self.scale - 0.5

    def to_original(self, pixels: NDArray) -> Array:
        return (pixels + 0.5) / self.scale - 0.5

    def at(self, pixels: Array) -> Grey:
        return sample(self.image, self.from_original(pixels))


def sample(image: NDArray, pixels: NDArray, method: int = cv2.INTER_LINEAR) -> Grey:
    """The image at pixels (n, ..., 2). Beyond its border it repeats the border."""
    where = pixels.reshape(len(pixels), -1, 2).astype(np.float32)
    values = cv2.remap(image, where, None, method, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[call-overload]
    return np.asarray(values, np.float32).reshape(pixels.shape[:-1])


def is_visible(pixels: Array, shape: tuple[int, ...], hidden: Mask | None) -> Mask:
    """Which of the pixels (..., 2) lie in the picture, and not under the mask."""
    x, y = np.rint(pixels[..., 0]).astype(int), np.rint(pixels[..., 1]).astype(int)
    visible = (x >= 0) & (x < shape[1]) & (y >= 0) & (y < shape[0])
    if hidden is not None:
        visible[visible] = ~hidden[y[visible], x[visible]]
    return visible


def _read_file(path: PathLike) -> NDArray:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow's own about size, and about damaged tags.
            with Image.open(path, formats=_FORMATS) as image:
                _check_size(*image.size, str(path))
                upright = ImageOps.exif_transpose(image) or image
                if upright.mode[0] not in "IF" and upright.mode not in ("L", "RGB"):
                    upright = upright.convert("RGBA")
                values = np.asarray(upright)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except UnidentifiedImageError:
        raise InputError(f"{path}: not a picture; expected {', '.join(_FORMATS)}") from None
    except Image.DecompressionBombError:
        raise InputError(f"{path}: more than the limit of {MAX_PIXELS:,} pixels") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged: {error}"
        raise InputError(f"{path}: cannot read this picture ({cause})") from None
    return values


def _check_size(width: int, height: int, name: str) -> None:
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise InputError(
            f"{name}: {width} x {height} is more than the limit of {MAX_PIXELS:,} pixels, or "
            f"{MAX_SIDE:,} a side; scale the picture down"
        )
    if min(width, height) < MIN_SIDE:
        raise InputError(
            f"{name}: {width} x {height} is under the limit of {MIN_SIDE} pixels a side"
        )
