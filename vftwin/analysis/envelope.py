"""The paper's processing of surface EMG, on arrays."""

import numpy as np
from scipy import signal

from vftwin._errors import InputError
from vftwin._types import Array

BAND_HZ = (20.0, 450.0)
ORDER = 4
WINDOW_S = 0.25


def rms_envelope(samples: Array, rate_hz: float, interval: slice = slice(None)) -> Array:
    """The moving RMS of one channel, a value for each complete window inside `interval`.

    The whole recording is band-passed first, forward and backward, so that the interval's ends are
    free of the filter's transients. `ORDER` and `BAND_HZ` describe one pass, as in MATLAB's
    `butter(4, [20 450] / (rate / 2))`.
    """
    if rate_hz <= 2 * BAND_HZ[1]:
        raise InputError(
            f"sampled at {rate_hz:.4g} Hz, but the {BAND_HZ[1]:g} Hz band edge needs more than "
            f"{2 * BAND_HZ[1]:g} Hz; is the time in seconds?"
        )
    window = round(WINDOW_S * rate_hz)
    if (length := len(samples[interval])) < window:
        raise InputError(f"{length / rate_hz:.3g} s of EMG is less than one {WINDOW_S:g} s window")
    sections = signal.butter(ORDER, BAND_HZ, btype="bandpass", fs=rate_hz, output="sos")
    filtered = signal.sosfiltfilt(sections, samples)[interval]
    energy = np.concatenate([[0.0], np.cumsum(filtered**2)])
    return np.sqrt((energy[window:] - energy[:-window]) / window)
