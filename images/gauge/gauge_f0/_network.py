"""The search's network. Training runs this same code, with JAX's arrays in place of NumPy's."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

Array = Any  # of NumPy or of JAX
Weights = Mapping[str, Array]

PITCH_STRIDES = ((1, 1), (2, 1), (4, 2), (8, 3))  # of each layer's taps, in frames and in trial pitches
VOICING_STRIDES = (1, 2, 4, 1)
REACH = sum(frames for frames, _ in PITCH_STRIDES) + sum(VOICING_STRIDES)


@cache
def trained(name: str) -> Weights:
    with (files("gauge_f0") / f"{name}.npz").open("rb") as file, np.load(file) as stored:
        return dict(stored)


def judge(weights: Weights, features: Array, bands: Array) -> tuple[Array, Array]:
    """Log probabilities of the trial pitches (..., frame, pitch), and log odds of voicing (..., frame).

    All trial pitches share their weights, so what is learnt of one voice holds for a higher or a lower one.
    """
    xp = features.__array_namespace__()
    state = dense(weights, "narrow", rectified(dense(weights, "read", features)))
    for layer, (frames, pitches) in enumerate(PITCH_STRIDES):
        across = rectified(dense(weights, f"across{layer}", with_neighbours(state, -2, pitches)))
        state = state + dense(weights, f"along{layer}", with_neighbours(across, -3, frames))
    state = rectified(state)
    merit = dense(weights, "merit", state)[..., 0]
    merit = merit - merit.max(axis=-1, keepdims=True)
    log_share = merit - xp.log(xp.exp(merit).sum(axis=-1, keepdims=True))

    share = xp.exp(log_share)
    doubt = -(share * log_share).sum(axis=-1, keepdims=True) / 2
    summary = xp.concatenate([(share[..., None] * state).sum(axis=-2), doubt, bands], axis=-1)
    state = dense(weights, "summary", summary)
    for layer, frames in enumerate(VOICING_STRIDES):
        state = state + dense(weights, f"voicing{layer}", with_neighbours(rectified(state), -2, frames))
    return log_share, dense(weights, "voiced", rectified(state))[..., 0]


def dense(weights: Weights, name: str, values: Array) -> Array:
    product = values.reshape(-1, values.shape[-1]) @ weights[name] + weights[f"{name}_bias"]
    return product.reshape(*values.shape[:-1], -1)


def rectified(values: Array) -> Array:
    return values.__array_namespace__().maximum(values, 0)


def with_neighbours(values: Array, axis: int, stride: int) -> Array:
    """Each point's channels, between those of the points `stride` before and after it on a negative axis."""
    xp = values.__array_namespace__()
    widths = [(0, 0)] * values.ndim
    widths[axis] = (stride, stride)
    padded = xp.pad(values, widths)
    rest = (slice(None),) * (-axis - 1)
    before, after = padded[..., : -2 * stride, *rest], padded[..., 2 * stride :, *rest]
    return xp.concatenate([before, values, after], axis=-1)
