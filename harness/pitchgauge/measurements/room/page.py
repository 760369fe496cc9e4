"""The page of a recording chain."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pitchgauge.arrays import Floats
from pitchgauge.measurements.room.analysis import Curves, RoomMeasurement, decibels
from pitchgauge.measurements.room.decay import envelope
from pitchgauge.pages import style
from pitchgauge.pages.page import Cell, Column, format_number, number_cell, render_page

PAGE = "index.html"
RESPONSE = "impulse_response.wav"
CURVES = "curves.csv"
RAW_CURVE = "linear_raw.csv"
SUMMARY = "summary.csv"

_TABLE_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000)
_COLUMNS = (
    Column("Frequency", "Hz", highest_first=False),
    *(Column(title, "dB") for title in ("Linear", "Non-linear", "Random", "Background")),
)
_DEEPEST_DB = 120  # below the top of a figure
_WAVEFORM_MS = (-3, 30)


def write_room_page(
    folder: Path, measured: RoomMeasurement, summary: Mapping[str, object], warnings: Sequence[str]
) -> Path:
    drawings = {"room-curves": _curves, "room-waveform": _waveform, "room-decay": _decay}
    with style.figure_style():
        figures = {name: style.save_figure(draw(measured), folder, name) for name, draw in drawings.items()}
    return render_page(
        Path(__file__).with_name("templates") / "room.html",
        folder / PAGE,
        summary=summary,
        warnings=warnings,
        figures=figures,
        columns=_COLUMNS,
        rows=[_row(measured.curves, hz) for hz in _TABLE_HZ if hz <= measured.curves.frequency_hz[-1]],
        response=RESPONSE,
        response_s=measured.trimmed_response.duration_s,
        tables=(CURVES, RAW_CURVE, SUMMARY),
    )


def _row(curves: Curves, frequency_hz: int) -> list[Cell]:
    band = np.abs(np.log(curves.frequency_hz / frequency_hz)).argmin()
    nonlinear = number_cell(curves.nonlinear_db[band])
    if nonlinear.value is None:
        nonlinear = Cell(f"< {format_number(curves.nonlinear_limit_db[band])}", help="Hidden by the noise")
    return [
        number_cell(frequency_hz, 0),
        number_cell(curves.linear_db[band]),
        nonlinear,
        number_cell(curves.random_db[band]),
        number_cell(curves.background_db[band]),
    ]


def _curves(measured: RoomMeasurement) -> Figure:
    curves = measured.curves
    figure, axes = style.single_axes(8.6, 4.3, top_in=0.45)
    hidden_db = np.where(np.isnan(curves.nonlinear_db), curves.nonlinear_limit_db, np.nan)
    (raw,) = axes.plot(measured.raw_frequency_hz, measured.raw_linear_db, color=style.SKY, lw=0.4, alpha=0.6)
    entries = [(raw, "linear, raw")]
    for label, level_db, colour, dashes in (
        ("linear, smoothed", curves.linear_db, style.BLUE, "-"),
        ("non-linear", curves.nonlinear_db, style.RED, "-"),
        ("non-linear is below this", hidden_db, style.RED, ":"),
        ("random and time-varying", curves.random_db, style.GREEN, "-"),
        ("background noise", curves.background_db, style.MUTED, "--"),
    ):
        entries.append((axes.plot(curves.frequency_hz, level_db, dashes, color=colour)[0], label))
    top_db = max(measured.raw_linear_db.max(), curves.random_db.max(), curves.background_db.max()) + 5
    lowest_db = np.nanmin([hidden_db, curves.nonlinear_db, curves.random_db, curves.linear_db])
    axes.set(xscale="log", xlabel="Frequency (Hz)", ylabel="Level against the test signal (dB)")
    axes.set_xlim(measured.raw_frequency_hz[0], measured.raw_frequency_hz[-1])
    axes.set_ylim(max(lowest_db - 10, top_db - _DEEPEST_DB), top_db)
    style.plain_log_ticks(axes.xaxis)
    style.legend_above(axes, entries, columns=3)
    return figure


def _time_s(measured: RoomMeasurement) -> Floats:
    samples = measured.response.samples
    return (np.arange(len(samples)) - np.abs(samples).argmax()) / measured.response.rate


def _waveform(measured: RoomMeasurement) -> Figure:
    figure, axes = style.single_axes(6.6, 2.6)
    time_ms, samples = 1000 * _time_s(measured), measured.response.samples
    shown = (time_ms >= _WAVEFORM_MS[0]) & (time_ms <= _WAVEFORM_MS[1])
    axes.plot(time_ms[shown], samples[shown] / np.abs(samples).max(), linewidth=0.7)
    axes.set(xlim=_WAVEFORM_MS, xlabel="Time from the strongest arrival (ms)", ylabel="Share of the peak")
    return figure


def _decay(measured: RoomMeasurement) -> Figure:
    figure, axes = style.single_axes(6.6, 2.6)
    rate, time_s = measured.response.rate, _time_s(measured)
    level_db, error_db = (
        decibels(envelope(samples, rate, smoothing_s=0.005))[:: rate // 1000]
        for samples in (measured.response.samples, measured.error)
    )
    top_db = level_db.max()
    (error,) = axes.plot(time_s[:: rate // 1000], error_db - top_db, color=style.AMBER, linewidth=0.7)
    (level,) = axes.plot(time_s[:: rate // 1000], level_db - top_db, color=style.BLUE, linewidth=0.9)
    axes.set(xlabel="Time from the strongest arrival (s)", ylabel="Level (dB)", xlim=(time_s[0], time_s[-1]))
    axes.set_ylim(max(np.median(error_db) - top_db - 12, -_DEEPEST_DB), 3)
    style.legend_above(axes, [(level, "response"), (error, "noise of the measurement")], columns=2)
    return figure
