"""Figures of the page of scores."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import fft

from pitchgauge.arrays import Audio, Floats
from pitchgauge.files.outputs import Output
from pitchgauge.pages import style
from pitchgauge.pages.labels import Label, label_points
from pitchgauge.pages.style import SavedFigure, legend_above, plain_log_ticks, single_axes
from pitchgauge.pages.text import label_text, slug
from pitchgauge.tracks.track import Track

SHOWN_S = 60

_WINDOW_S = 0.06
_COLUMNS, _ROWS = 1600, 260
_RANGE_DB = 55
_MOST_POINTS = 4000
_KINDS = {"pitch": (style.INK, "differ by over 50 cents"), "voicing": ("#b9c1cc", "differ in voicing")}


def _line_styles(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    looks = itertools.cycle(itertools.product(["-", "--", ":", "-."], style.PALETTE[:-1]))
    return {
        name: {"linestyle": dashes, "color": colour}
        for name, (dashes, colour) in zip(names, looks, strict=False)
    }


def _legend_height_in(entries: int, columns: int) -> float:
    return 0.12 + 0.15 * -(-entries // columns)


def draw_recording(
    output: Output,
    file: str,
    audio: Audio,
    tracks: Mapping[str, Track | None],
    reference: Track | None,
    disagreements: pd.DataFrame,
) -> SavedFigure:
    """The tracks over the spectrogram, and under them where they disagree. None is a track that failed."""
    end_s = min(audio.duration_s, SHOWN_S)
    present = {name: track for name, track in tracks.items() if track}
    voiced_hz = np.concatenate(
        [[], *(each.f0_hz[each.f0_hz > 0] for each in filter(None, [*present.values(), reference]))]
    )
    low_hz, high_hz = np.percentile(voiced_hz, [1, 99]) * [0.7, 2.2] if len(voiced_hz) else (50, 1000)
    low_hz, high_hz = float(np.clip(low_hz, 20, 2000)), float(np.clip(high_hz, 100, 8000))

    with style.figure_style():
        top_in = _legend_height_in(len(tracks) + 3, 7)
        figure, axes = single_axes(13, 3.0 + top_in, top_in=top_in)
        axes.set(
            yscale="log", xlim=(0, end_s), ylim=(low_hz, high_hz), xlabel="Time (s)", ylabel="Frequency (Hz)"
        )
        _draw_spectrogram(axes, audio, end_s, np.geomspace(low_hz, high_hz, _ROWS))
        entries: list[tuple[Any, str]] = []
        if reference:
            entries.append((_draw_track(axes, reference, end_s, color="#f5d800", linewidth=4.5), "reference"))
        for name, look in _line_styles(list(tracks)).items():
            if name in present:
                entries.append(
                    (_draw_track(axes, present[name], end_s, linewidth=1, **look), label_text(name, 32))
                )
        for row, (kind, (colour, words)) in enumerate(_KINDS.items() if len(present) > 1 else ()):
            spans = disagreements[(disagreements["kind"] == kind) & (disagreements["start_s"] < end_s)]
            bars = list(zip(spans["start_s"], spans["end_s"] - spans["start_s"], strict=True))
            axes.broken_barh(
                bars, (0.03 * row, 0.03), color=colour, linewidth=0, transform=axes.get_xaxis_transform()
            )
            entries.append((Patch(color=colour), words))
        plain_log_ticks(axes.yaxis)
        if entries:
            legend_above(axes, entries, columns=7)
        return style.save_figure(figure, output, f"recording-{slug(file)}")


def _draw_spectrogram(axes: Axes, audio: Audio, end_s: float, frequency_hz: Floats) -> None:
    window = np.hanning(max(8, round(_WINDOW_S * audio.rate)))
    padded = np.pad(audio.samples[: round((end_s + _WINDOW_S) * audio.rate)], len(window))
    starts = np.linspace(0, end_s * audio.rate, _COLUMNS).astype(int) + len(window) // 2
    length = fft.next_fast_len(2 * len(window), real=True)
    bins_hz = fft.rfftfreq(length, 1 / audio.rate)
    spectra = (np.abs(fft.rfft(padded[start:][: len(window)] * window, length)) for start in starts)
    level_db = 20 * np.log10(np.array([np.interp(frequency_hz, bins_hz, each) for each in spectra]).T + 1e-9)
    top_db = max(level_db.max(), -100)
    # In the axes' own coordinates, as the rows are already on the log scale. Mid-grey at its darkest.
    limits = axes.get_xlim(), axes.get_ylim()
    axes.imshow(
        level_db, cmap="Greys", vmin=top_db - _RANGE_DB, vmax=top_db + _RANGE_DB * 0.7, origin="lower",
        aspect="auto", extent=(0, 1, 0, 1), transform=axes.transAxes,
    )  # fmt: skip
    axes.set(xlim=limits[0], ylim=limits[1])
    axes.grid(False)


def _draw_track(axes: Axes, track: Track, end_s: float, **look: Any) -> Line2D:
    shown = np.flatnonzero(track.time_s <= end_s)
    shown = shown[:: 1 + len(shown) // _MOST_POINTS]
    return axes.plot(track.time_s[shown], np.where(track.f0_hz > 0, track.f0_hz, np.nan)[shown], **look)[0]


def spectra_figure(spectra: pd.DataFrame, extractors: Sequence[str]) -> Figure:
    top_in = _legend_height_in(len(extractors), 3)
    figure, axes = single_axes(6.2, 3.4 + top_in, top_in=top_in)
    entries = []
    for name, look in _line_styles(extractors).items():
        if len(own := spectra[spectra["extractor"] == name]):
            entries.append(
                (axes.plot(own["modulation_hz"], own["level_db"], **look)[0], label_text(name, 28))
            )
    axes.set(
        xscale="log", xlim=(2, 200), xlabel="Modulation frequency (Hz)", ylabel="Level (dB re 1 (cent/s)²/Hz)"
    )
    plain_log_ticks(axes.xaxis)
    legend_above(axes, entries, columns=3)
    return figure


def accuracy_figure(joined: pd.DataFrame) -> Figure:
    """From the overall scores with a comparison's `bandwidth_hz` beside them."""
    figure, axes = single_axes(6.2, 3.6 + 0.06 * len(joined), top_in=0.15)
    value, low, high = (100 * joined[f"raw_pitch_accuracy{end}"] for end in ("", "_low", "_high"))
    axes.vlines(joined["bandwidth_hz"], low, high, color=style.SKY, linewidth=1)
    axes.plot(joined["bandwidth_hz"], value, "o", color=style.BLUE, markersize=5)
    axes.set(xscale="log", xlabel="Bandwidth (Hz)", ylabel="Raw pitch accuracy (%)")
    axes.set_xlim(joined["bandwidth_hz"].min() / 1.5, joined["bandwidth_hz"].max() * 1.5)
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom - 0.1 * (top - bottom), top + 0.1 * (top - bottom))
    plain_log_ticks(axes.xaxis)
    points = zip(joined["extractor"], joined["bandwidth_hz"], value, strict=True)
    label_points(axes, [Label(label_text(name, 32), x, y) for name, x, y in points])
    return figure
