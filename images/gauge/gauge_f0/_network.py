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
    Features, bands and channels are on the first axis, where NumPy shifts and adds them twice as fast.
    """
    xp = features.__array_namespace__()
    state = dense(weights, "narrow", rectified(dense(weights, "read", features)))
    for layer, (frames, pitches) in enumerate(PITCH_STRIDES):
        across = rectified(convolved(weights, f"across{layer}", state, -1, pitches))
        state += convolved(weights, f"along{layer}", across, -2, frames)
    state = rectified(state)
    merit = dense(weights, "merit", state)[0]
    merit = merit - merit.max(axis=-1, keepdims=True)
    log_share = merit - xp.log(xp.exp(merit).sum(axis=-1, keepdims=True))

    share = xp.exp(log_share)
    doubt = -(share * log_share).sum(axis=-1) / 2
    state = dense(weights, "summary", xp.concatenate([xp.vecdot(state, share), doubt[None], bands]))
    for layer, frames in enumerate(VOICING_STRIDES):
        state += convolved(weights, f"voicing{layer}", rectified(state), -1, frames)
    return log_share, dense(weights, "voiced", rectified(state))[0]


def dense(weights: Weights, name: str, values: Array) -> Array:
    product = weights[name].T @ values.reshape(len(values), -1)
    product += weights[f"{name}_bias"][:, None]
    return product.reshape(-1, *values.shape[1:])


def rectified(values: Array) -> Array:
    return values.clip(0, np.inf)  # three times as quick as `maximum`


def convolved(weights: Weights, name: str, values: Array, axis: int, stride: int) -> Array:
    """Mixes each point's channels with those `stride` before and after it on a negative axis."""
    columns = values.reshape(len(values), -1)
    before, own, after = weights[name].reshape(3, len(values), -1)
    total = own.T @ columns
    total += weights[f"{name}_bias"][:, None]
    total = total.reshape(-1, *values.shape[1:])
    rest = (slice(None),) * (-axis - 1)
    early, late = (..., slice(-stride), *rest), (..., slice(stride, None), *rest)
    for taps, source, target in ((before, early, late), (after, late, early)):
        total = _add(total, target, (taps.T @ columns).reshape(total.shape)[source])
    return total


def _add(total: Array, where: tuple[Any, ...], values: Array) -> Array:
    if not isinstance(total, np.ndarray):
        return total.at[where].add(values)
    total[where] += values
    return total
