"""The command that scores extractors on recordings."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from pitchgauge import command_options as options
from pitchgauge.errors import InputError
from pitchgauge.measurement_kind import MeasurementKind, Redraw
from pitchgauge.terminal import figure, print_table, say

commands = Typer()
_SHOWN = ("raw_pitch_accuracy", "overall_accuracy", "voicing_decision_error", "gross_pitch_error")
_MOST_FAILURES = 10


@commands.command(rich_help_panel="Real voices and rooms")
def score(
    folder: Annotated[
        Path, Argument(help="Recordings, with reference tracks of matching names if there are any.")
    ],
    extractors: options.Extractors = None,
    image: options.Images = None,
    command: options.Commands = None,
    pairs: Annotated[
        Path | None, Option(help="A list, with an audio file and its reference on each line.")
    ] = None,
    noise: Annotated[str | None, Option(help="Add white or pink noise, or that of an audio file.")] = None,
    noise_snr_db: Annotated[float | None, Option(help="The level of that noise.")] = None,
    seed: Annotated[int, Option(help="Draws that noise.")] = 0,
    comparison: Annotated[
        Path | None, Option(help="A results folder, to plot accuracy against bandwidth.")
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    runner: options.Runner = "auto",
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    memory_gb: options.Memory = None,
    scheduler: options.Scheduler = None,
    resume: options.Resume = False,
    time_column: options.TimeColumn = None,
    f0_column: options.F0Column = None,
    time_unit: options.TimeUnit = None,
    frame_step: options.FrameStep = None,
    first_time: options.FirstTime = None,
) -> None:
    """Score extractors on recordings with the usual accuracy measures."""
    from pitchgauge.files.tables import read_table
    from pitchgauge.measurements.score.run import score
    from pitchgauge.tracks.options import TrackOptions

    out = score(
        folder, extractors=extractors or (), images=options.assignments("--image", image),
        commands=options.assignments("--command", command), pairs=pairs, noise=noise,
        noise_snr_db=noise_snr_db,
        track_options=TrackOptions(time_column, f0_column, time_unit, frame_step, first_time),
        seed=seed, comparison=comparison, out=out, overwrite=overwrite, runner=runner, jobs=jobs,
        timeout=timeout, memory_gb=memory_gb, scheduler=scheduler, resume=resume,
    )  # fmt: skip
    overall = read_table(out / "summary.csv", text=["extractor"]).query("files > 0").to_dict("records")
    if overall:
        rows = [
            [row["extractor"], *(figure(100 * row[name]) for name in _SHOWN), int(row["files"])]
            for row in overall
        ]
        print_table(
            ["extractor", *(f"{name.replace('_', ' ')} %" for name in _SHOWN), "files"],
            rows,
            numeric=range(1, 6),
        )
    scores = read_table(out / "scores.csv", text=["extractor", "file", "status", "message"])
    if unscored := scores.loc[scores["status"] == "unscored", "file"].nunique():
        say(f"No reference track was found for {unscored} of the recordings; --pairs takes a list of them.")
    failed = scores[scores["status"].isin(["failed", "timeout"])]
    for (file, message), group in list(failed.groupby(["file", "message"]))[:_MOST_FAILURES]:
        say(f"{file} ({', '.join(group['extractor'])}): {message}")
    print((out / "index.html").resolve())
    raise Exit(1 if len(failed) else 0)


def _redraw(folder: Path, request: Redraw) -> Path:
    raise InputError(f"{folder} holds scores, whose page only `pitchgauge score` draws")


MEASUREMENT = MeasurementKind([commands], ["scores.json"], _redraw)
