"""The legend above a plot. Matplotlib's lays itself out anew several times in each drawing, and is slow."""

import math
from collections.abc import Sequence
from functools import lru_cache

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, BboxTransformTo, ScaledTranslation

from pitchgauge.pages.style import STYLE

# In points.
_FONT_SIZE, _ROW = STYLE["legend.fontsize"], 9.8
_SAMPLE, _AFTER_SAMPLE, _BETWEEN_COLUMNS = (
    _FONT_SIZE * STYLE[f"legend.{key}"] for key in ("handlelength", "handletextpad", "columnspacing")
)
_SAMPLE_ABOVE_BASELINE, _LOWEST_BASELINE = 2.6, 1.8


def legend_above(axes: Axes, entries: Sequence[tuple[Line2D, str]], *, columns: int) -> None:
    """Filled column by column."""
    figure = axes.figure
    corner = ScaledTranslation(0, 1.02, BboxTransformTo(axes.bbox))
    points = Affine2D().scale(1 / 72) + figure.dpi_scale_trans + corner
    rows, left = max(1, math.ceil(len(entries) / columns)), 0.0
    for first in range(0, len(entries), rows):
        column, text_left = entries[first : first + rows], left + _SAMPLE + _AFTER_SAMPLE
        for row, (line, label) in enumerate(column):
            baseline = _LOWEST_BASELINE + _ROW * (rows - 1 - row)
            middle = baseline + _SAMPLE_ABOVE_BASELINE
            sample = Line2D([left, left + _SAMPLE / 2, left + _SAMPLE], [middle] * 3)
            sample.update_from(line)
            sample.set(transform=points, clip_on=False, markevery=[1], drawstyle="default", visible=True)
            figure.add_artist(sample)
            figure.add_artist(Text(text_left, baseline, label, size=_FONT_SIZE, transform=points))
        left = text_left + max(_width(label) for _, label in column) + _BETWEEN_COLUMNS


@lru_cache(maxsize=256)
def _width(label: str) -> float:
    font = FontProperties(size=_FONT_SIZE)
    return text_to_path.get_text_width_height_descent(label, font, ismath=False)[0]
