"""Windows that SciPy lacks."""

from collections.abc import Sequence

import numpy as np

from pitchkit import Floats


def hann(length: int) -> Floats:
    """The Hann window without its two zero end points."""
    return np.hanning(length + 2)[1:-1]


def cosine_window(position: Floats, coefficients: Sequence[float]) -> Floats:
    """The sum over k of coefficients[k] · cos(k π position), for positions from −1 to 1, and 0 beyond."""
    series = np.polynomial.chebyshev.chebval(np.cos(np.pi * position), coefficients)
    return np.where(np.abs(position) <= 1, series, 0.0)
