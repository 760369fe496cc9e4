"""The command that runs a grid of one extractor's settings."""

from typing import Annotated

from typer import Argument, Option, Typer

from pitchgauge import command_options as options
from pitchgauge.measurements.compare.command import conclude

commands = Typer()


@commands.command(rich_help_panel="Comparing")
def tune(
    extractor: Annotated[str, Argument(help="A name or a folder.")],
    grid: Annotated[list[str], Option("--set", metavar="KEY=A,B,C", help="The values to try. Repeatable.")],
    suite: Annotated[str, Option(help="A bundled suite or a TOML file.")] = "quick",
    f0: options.Pitches = None,
    method: options.Method = None,
    seed: options.Seed = None,
    draws: options.Draws = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_movie: options.NoMovie = False,
    runner: options.Runner = "auto",
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    memory_gb: options.Memory = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run a grid of one extractor's settings, and show the front of bandwidth and SNR."""
    from pitchgauge.measurements.compare.run import compare

    lists = options.assignments("--set", grid)
    folder = compare(
        suite, extractors=[extractor],
        grid={key: [value.strip() for value in text.split(",")] for key, text in lists.items()},
        f0_hz=options.pitches(f0), method=method, seed=seed, draws=draws, out=out, overwrite=overwrite,
        movie=not no_movie, runner=runner, jobs=jobs, timeout=timeout, memory_gb=memory_gb,
        scheduler=scheduler,
    )  # fmt: skip
    conclude(folder, front=True)
