"""The frames of a movie: a grid of curve panels, whose axes are drawn only once."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pitchgauge.measurements.compare.report import curves
from pitchgauge.measurements.compare.report.study import ComparedExtractor, Study
from pitchgauge.pages.movies import Image
from pitchgauge.pages.style import INK, MUTED, RED
from pitchgauge.pages.text import label_text

_DPI = 128  # a power of two, so that sizes in inches are exact
_MARGINS_PX = {"left": 64, "right": 0, "top": 48, "bottom": 32}
_GAP_PX = (28, 52)  # between panels; the second holds a row of tick labels and a title
_CELL_PX = {1: (448, 272), 2: (560, 336), 3: (456, 288), 4: (382, 232)}  # by the number of columns
_LEGEND_ROWS_PX = 56  # where the legend does not fit beside the heading


class Frames:
    """Make and use inside `figure_style()`."""

    def __init__(self, study: Study, extractors: Sequence[ComparedExtractor], *, footnote: str = "") -> None:
        columns = math.ceil(math.sqrt(len(extractors)))
        rows = math.ceil(len(extractors) / columns)
        cell_width, cell_height = _CELL_PX[columns]
        narrow = columns < 3
        left, right, top, bottom = _MARGINS_PX.values()
        top += _LEGEND_ROWS_PX if columns == 1 else 16 if narrow else 8
        width, height = left + columns * cell_width + right, top + rows * cell_height + bottom
        figure = Figure((width / _DPI, height / _DPI), dpi=_DPI)
        self._canvas = FigureCanvasAgg(figure)

        self._panels = []
        for number, extractor in enumerate(extractors):
            row, column = divmod(number, columns)
            x, y = left + column * cell_width, bottom + (rows - 1 - row) * cell_height + _GAP_PX[1] / 2
            size = (cell_width - _GAP_PX[0]) / width, (cell_height - _GAP_PX[1]) / height
            axes = figure.add_axes((x / width, y / height, *size))
            self._panels.append(curves.CurvePanel(axes, study, extractor, detailed=False))
            mark = " (new)" if extractor.is_new else ""
            title = label_text(extractor.name, cell_width // 11 - len(mark)) + mark
            axes.set_title(title, weight="bold", pad=3, color=RED if extractor.is_new else INK)
            axes.tick_params(labelleft=column == 0, labelbottom=number + columns >= len(extractors))
            axes.set_ylabel(curves.LEVEL_LABEL if column == 0 else "", labelpad=0)
        figure.text((left + width) / 2 / width, 10 / height, curves.FREQUENCY_LABEL, ha="center")
        figure.text(left / width, 1 - 46 / height, footnote, color=MUTED, size=7)
        handles, names = zip(*curves.legend_entries(), strict=True)
        corner = (1 - 28 / width, 1 - (_LEGEND_ROWS_PX - 4 if columns == 1 else 6) / height)
        figure.legend(handles, names, loc="upper right", bbox_to_anchor=corner, ncols=3, fontsize=7)

        self._heading = figure.text(left / width, 1 - 28 / height, "", size=11, weight="bold")
        self._moving: list[Artist] = [
            self._heading,
            *(each for panel in self._panels for each in panel.artists),
        ]
        for artist in self._moving:
            artist.set_animated(True)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        self.size_px = (width, height)

    def draw(self, signal: int, heading: str) -> Image:
        """The image is good until the next call."""
        self._heading.set_text(heading)
        for panel in self._panels:
            panel.show(signal)
        self._canvas.restore_region(self._background)
        for artist in self._moving:
            self._canvas.figure.draw_artist(artist)
        return np.asarray(self._canvas.buffer_rgba())
