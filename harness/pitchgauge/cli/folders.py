"""Commands that take the results folder of any measurement."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option, Typer

from pitchgauge import command_options as options
from pitchgauge.errors import InputError
from pitchgauge.pages.garbage import collect_garbage_seldom
from pitchgauge.registry import kind_of, write_report
from pitchgauge.terminal import printable

_PANEL = "Reproducing"

commands = Typer()


@commands.command(rich_help_panel=_PANEL)
def verify(
    folder: options.ResultsFolder,
    extractors: Annotated[
        str | None, Option(help="Only these: names in the results, or their folders.")
    ] = None,
    f0: Annotated[str | None, Option("--f0", help="Only these of its pitches.")] = None,
    recordings: Annotated[
        Path | None, Option(help="The folder of recordings, for results that were measured on some.")
    ] = None,
    image: options.Images = None,
    command: options.Commands = None,
    runner: options.Runner = "auto",
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    memory_gb: options.Memory = None,
) -> None:
    """Rebuild, rerun and compare with a results folder. Exit status 1 if it differs."""
    from pitchgauge.dispatch.options import RunOptions
    from pitchgauge.dispatch.rerun import Rerun
    from pitchgauge.extractors.catalog import without_manifest
    from pitchgauge.results.differences import print_differences

    if (measure_again := kind_of(folder).verify) is None:
        raise InputError(f"{folder} holds no run of extractors, so there is nothing to run again")
    others = without_manifest(
        options.assignments("--image", image), options.assignments("--command", command)
    )
    run = RunOptions(runner, jobs, timeout, memory_gb, use_cache=False)
    outcome = measure_again(folder, Rerun(run, extractors, others, options.pitches(f0), recordings))
    print_differences("Changed since these results were made", outcome.changes, ("stored", "now"))
    print_differences("Beyond the tolerances", outcome.differences, ("stored", "now"))
    if outcome.left_out:
        print(printable(f"Not verified, as they are not on this machine: {', '.join(outcome.left_out)}"))
    verdict = (
        f"{len(outcome.differences)} differences" if outcome.differences else "all within the tolerances"
    )
    print(f"Measured {outcome.measurements} again: {verdict}.")
    raise Exit(1 if outcome.differences else 0)


@commands.command(rich_help_panel=_PANEL)
def report(
    folder: options.ResultsFolder,
    no_movie: options.NoMovie = False,
    movie_axis: options.MovieAxis = None,
    brief: Annotated[
        bool, Option("--brief", help="Keep the folder small: leave out movies and the less needed figures.")
    ] = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Draw the page of any results folder again, from the results alone."""
    collect_garbage_seldom()
    page = write_report(folder, movie=not no_movie, movie_axis=movie_axis, overwrite=overwrite, brief=brief)
    collect_garbage_seldom()  # again, so that Python does not search the libraries as it ends
    print(page.resolve())
