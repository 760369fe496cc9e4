"""The two performance maps."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from pitchgauge.arrays import Floats
from pitchgauge.measurements.compare.report.study import ComparedExtractor, Study
from pitchgauge.measurements.compare.results.bounds import INFORMED, TRUTH
from pitchgauge.measurements.compare.results.indices import GAIN_VARIATIONS
from pitchgauge.pages.labels import Label, label_points
from pitchgauge.pages.style import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    PINK,
    RED,
    legend_above,
    plain_log_ticks,
    single_axes,
)
from pitchgauge.pages.text import label_text

_SIZE_IN = np.array([6.0, 3.62])
_GROWTH = 1.15  # of a map whose labels do not fit
_ROOMY_FOR = 20  # extractors; with more the map grows, or a label strays to its neighbour's point
_BOUND_COLOUR = "#7d8796"
_STANDINGS = {"original": (BLUE, "o"), "port": (GREEN, "s"), "reimplementation": (RED, "^")}
# A bound further than this from all extractors goes to the edge, or it would squash them.
_BOUND_REACH_RATIO, _BOUND_REACH_DB = 1.8, 15
_INSIDE, _EDGE_SPACING = (0.015, 0.975), 0.055  # shares of the axes
_LEAST_VARIATION = 1e-5  # the summary's last decimal; a log axis has no 0

Legend = dict[str, Artist]


@dataclass(frozen=True)
class _Bound:
    name: str
    bandwidth_hz: float
    snr_db: float


def bandwidth_map(study: Study) -> Figure:
    return _with_labels(study, _draw_bandwidth_map)


def variation_map(study: Study) -> Figure:
    return _with_labels(study, _draw_variation_map)


def has_variation_over_pitch(study: Study) -> bool:
    return any(np.isfinite(each.summary[GAIN_VARIATIONS[1]]) for each in study.extractors)


def _with_labels(study: Study, draw: Callable[[Axes, Study, Legend], list[Label]]) -> Figure:
    size_in = _SIZE_IN * np.sqrt(max(1, len(study.extractors) / _ROOMY_FOR))
    for attempt in itertools.count():
        figure, axes = single_axes(*size_in * _GROWTH**attempt, top_in=0.24)
        legend: Legend = {}
        labels = draw(axes, study, legend)
        if label_points(axes, labels):
            break
    if labels:
        entries = [(legend[name], name) for name in sorted(legend)]
        legend_above(axes, entries, columns=len(entries))
    else:
        axes.text(0.5, 0.5, "Nothing was measurable", transform=axes.transAxes, ha="center", color=MUTED)
    return figure


def _draw_bandwidth_map(axes: Axes, study: Study, legend: Legend) -> list[Label]:
    placed = [each for each in study.extractors if np.isfinite(each.summary["bandwidth_hz"])]
    points = [(each.summary["bandwidth_hz"], each.summary["snr_db"]) for each in placed]
    bounds = _bounds(study, placed)
    near = [(each.bandwidth_hz, each.snr_db) for each in bounds if _is_near(each, points)]
    bandwidths_hz, snrs_db = np.array(points + near or [(20, 30)]).T
    axes.set(xscale="log", xlim=_log_limits(bandwidths_hz, 2), ylim=_limits(snrs_db, 16))
    axes.set(
        xlabel="Bandwidth (Hz)  →  follows faster modulation", ylabel="SNR (dB)  →  adds less of its own"
    )
    plain_log_ticks(axes.xaxis)
    axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))

    front = [point for each, point in zip(placed, points, strict=True) if each.on_front]
    if front:
        (legend["front"],) = axes.plot(*np.array(sorted(front)).T, color=BLUE, alpha=0.3, linewidth=3)
    labels = [_draw_point(axes, each, ("bandwidth_hz", "snr_db"), study, legend) for each in placed]
    return labels + _draw_bounds(axes, bounds, legend)


def _draw_variation_map(axes: Axes, study: Study, legend: Legend) -> list[Label]:
    indices = GAIN_VARIATIONS if has_variation_over_pitch(study) else GAIN_VARIATIONS[:1]
    placed = [each for each in study.extractors if np.isfinite(each.summary[indices[-1]])]
    values = np.array([[each.summary[index] for index in indices] for each in placed] or [[0.1, 0.1]])
    values = np.maximum(values, _LEAST_VARIATION)
    axes.set(xscale="log", xlim=_log_limits(values[:, 0], 4))
    axes.set_xlabel("Gain variation over modulation frequency (dB/Hz)")
    plain_log_ticks(axes.xaxis)
    if len(indices) == 1:
        placed.sort(key=lambda each: each.summary[indices[0]])
        axes.set(ylim=(len(placed) + 0.5, -1.5), yticks=[], ylabel="In order, the most even first")
        return [_draw_point(axes, each, indices, study, legend, row) for row, each in enumerate(placed)]
    axes.set(
        yscale="log", ylim=_log_limits(values[:, 1], 4), ylabel="Gain variation over pitch (dB/semitone)"
    )
    plain_log_ticks(axes.yaxis)
    axes.tick_params("y", labelsize=7, pad=2)
    return [_draw_point(axes, each, indices, study, legend) for each in placed]


def _draw_point(
    axes: Axes,
    extractor: ComparedExtractor,
    indices: Sequence[str],
    study: Study,
    legend: Legend,
    row: int = 0,
) -> Label:
    """With one index only, the point's height is `row`."""
    if study.lock.tuned_settings:
        kind, colour, marker = (
            ("on the front", BLUE, "o") if extractor.on_front else ("beaten", "#98a2af", "o")
        )
    elif extractor.standing in _STANDINGS:
        kind, (colour, marker) = extractor.standing, _STANDINGS[extractor.standing]
    else:
        kind, colour, marker = "other", INK, "p"
    ends = np.array([[extractor.summary[index + end] for end in ("", "_low", "_high")] for index in indices])
    if indices[0] in GAIN_VARIATIONS:
        ends = np.maximum(ends, _LEAST_VARIATION)
    (x, *x_ends), (y, *y_ends) = ends[0], ends[1] if len(ends) > 1 else (row, np.nan, np.nan)
    if np.isfinite(x_ends[0]):
        axes.plot([*x_ends, np.nan, x, x], [y, y, np.nan, *y_ends], color=colour, linewidth=0.9, alpha=0.4)

    style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 5, "linestyle": ""}
    face = "white" if extractor.partly_measured else colour
    axes.plot(x, y, **style, markerfacecolor=face, zorder=4, gid=f"point-{indices[0]}-{extractor.slug}")
    legend.setdefault(kind, Line2D([], [], **style))
    label = "" if study.lock.tuned_settings else label_text(extractor.locked.description.label, 24)
    text = f"{extractor.short_name} ({label})" if label else extractor.short_name
    return Label(text, x, y, gid=f"label-{indices[0]}-{extractor.slug}")


def _bounds(study: Study, placed: list[ComparedExtractor]) -> list[_Bound]:
    if study.results.bounds.empty:
        return []
    table = study.results.bounds_by_condition
    wanted = {name for each in placed for name in each.bounds}
    table = table[(table["condition"] == 0) & table["extractor"].isin(wanted) & table["snr_db"].notna()]
    rows = table.sort_values("bandwidth_hz")[["extractor", "bandwidth_hz", "snr_db"]]
    return [_Bound(*row) for row in rows.to_numpy().tolist()]


def _is_near(bound: _Bound, points: list[tuple[float, float]]) -> bool:
    (least_hz, least_db), (most_hz, most_db) = np.min(points, axis=0), np.max(points, axis=0)
    return bool(
        least_hz / _BOUND_REACH_RATIO <= bound.bandwidth_hz <= most_hz * _BOUND_REACH_RATIO
        and least_db - _BOUND_REACH_DB <= bound.snr_db <= most_db + _BOUND_REACH_DB
    )


def _draw_bounds(axes: Axes, bounds: list[_Bound], legend: Legend) -> list[Label]:
    """One that is off the map becomes an arrowhead at the edge, labelled with its figures."""
    steps = [each for each in bounds if each.name not in (TRUTH, INFORMED)]
    style: dict[str, Any] = {"markersize": 4, "markerfacecolor": "white", "markeredgewidth": 0.8}
    if steps:
        dashed: dict[str, Any] = {"color": _BOUND_COLOUR, "linewidth": 0.7, "dashes": (4, 3)}
        axes.plot(
            [each.bandwidth_hz for each in steps], [each.snr_db for each in steps], **dashed, zorder=1.8
        )
        legend["true f0 at a frame step"] = Line2D([], [], marker="D", **dashed, **style)
    to_unit = axes.transData + axes.transAxes.inverted()
    positions = {each: to_unit.transform((each.bandwidth_hz, each.snr_db)) for each in bounds}
    # Of the steps that are too good for the map, the coarsest says all.
    left_out = [each for each in steps if positions[each].max() > _INSIDE[1]][1:]
    labels: list[Label] = []
    at_edge: list[Floats] = []
    for bound in sorted((each for each in bounds if each not in left_out), key=lambda each: -each.snr_db):
        shown = positions[bound].clip(*_INSIDE)
        text, marker = bound.name.removeprefix(f"{TRUTH} every "), "D"
        if (beyond := positions[bound] - shown).any():
            text = f"{bound.name}: {bound.bandwidth_hz:.0f} Hz, {bound.snr_db:.0f} dB"
            way = 0 if beyond[0] else 1
            marker = ("<>", "v^")[way][int(beyond[way] > 0)]
            slide = -np.sign(shown[1 - way] - 0.5) or 1
            while any(np.abs(shown - other).max() < 0.9 * _EDGE_SPACING for other in at_edge):
                shown[1 - way] += slide * _EDGE_SPACING
            at_edge.append(shown)
        x, y = to_unit.inverted().transform(shown)
        colour = PINK if bound.name == INFORMED else _BOUND_COLOUR
        gid = f"bound-{len(labels)}"
        axes.plot(x, y, marker=marker, color=colour, zorder=3, gid=f"point-{gid}", **style)
        labels.append(Label(text, x, y, colour if bound.name == INFORMED else MUTED, True, f"label-{gid}"))
    return labels


def _limits(values: Floats, least_span: float) -> tuple[float, float]:
    middle, half = (values.max() + values.min()) / 2, 0.6 * max(np.ptp(values), least_span)
    return middle - half, middle + half


def _log_limits(values: Floats, least_ratio: float) -> tuple[float, float]:
    low, high = np.exp(_limits(np.log(values), np.log(least_ratio)))
    return low, high
