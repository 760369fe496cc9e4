"""Grid lines and tick labels as a few plain artists, for figures that are drawn by the dozen.

Matplotlib makes five artists a tick and measures each label twice, which is a third of such a figure's time.
"""

from collections.abc import Iterable

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from pitchgauge.pages.style import MUTED

_GAP_IN, _MARK_PT = 3.5 / 72, 2.5
_ROUNDING = 1e-6  # of the axis's length: a tick at its very end is kept


def name_ticks(axis: Axis, positions: ArrayLike, names: Iterable[str]) -> None:
    """As `set_ticks`, but it makes no artists."""
    axis.set_major_locator(FixedLocator(np.asarray(positions).tolist()))
    axis.set_major_formatter(FixedFormatter(list(names)))


def rule(axes: Axes, *, grid: str = "xy", labelled: str = "xy", marks: bool = False) -> None:
    """The last step on axes from `axes_at`. `grid` and `labelled` name the axes that get lines and labels."""
    figure, gap_in = axes.figure, _GAP_IN + marks * _MARK_PT / 72
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        order = 1 if name == "x" else -1  # from (along, across) to (x, y)
        places, labels = _visible_ticks(axis)
        if name in grid:
            points = np.repeat(places, 3), np.tile([0, 1, np.nan], len(places))
            look = {"color": rcParams["grid.color"], "linewidth": rcParams["grid.linewidth"], "zorder": 0.5}
            axes.add_artist(Line2D(*points[::order], transform=axes.transAxes, **look))
        if marks:
            points = places, np.zeros(len(places))
            look = {"marker": 3 if name == "x" else 0, "ms": _MARK_PT, "mew": 0.6, "color": MUTED, "ls": ""}
            figure.add_artist(Line2D(*points[::order], transform=axes.transAxes, **look))
        if name in labelled:
            right_in, up_in = (0, -gap_in)[::order]
            aside = axes.transAxes + ScaledTranslation(right_in, up_in, figure.dpi_scale_trans)
            look = {"ha": "center", "va": "top"} if name == "x" else {"ha": "right", "va": "center_baseline"}
            for place, label in zip(places, labels, strict=True):
                x, y = (place, 0)[::order]
                figure.add_artist(Text(x, y, label, color=MUTED, transform=aside, **look))
            figure.add_artist(axis.label)
        axis.set_visible(False)


def _visible_ticks(axis: Axis) -> tuple[np.ndarray, list[str]]:
    """Where each lies, as a share of the axis's length, and what it says."""
    values = np.asarray(axis.get_majorticklocs())
    labels = axis.get_major_formatter().format_ticks(values.tolist())
    scaled = axis.get_transform().transform
    start, stop = scaled(np.asarray(axis.get_view_interval()))
    places = (scaled(values) - start) / (stop - start)
    inside = np.abs(places - 0.5) <= 0.5 + _ROUNDING
    return places[inside], [label for label, shown in zip(labels, inside, strict=True) if shown]
