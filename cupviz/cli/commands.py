"""The commands. Each imports its work when it runs, so that --help is quick."""

import atexit
import errno
import gc
import io
import os
import sys
from typing import Any

import click

from cupviz.cli.options import ANALYSIS, BATCH, FILES, JOBS, SEARCH, TABLES, with_options
from cupviz.cli.terminal import say
from cupviz.errors import InputError


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=8501,
    show_default=True,
    help="The next free one is used if it is busy.",
)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.version_option(package_name="cupviz")
@click.pass_context
def command(context: click.Context, port: int, host: str, no_browser: bool) -> None:
    """Persistent cup-length, made visible. Without a command, this opens the app."""
    if context.invoked_subcommand is None:
        from cupviz.launch import serve

        serve(host, port, not no_browser)
    else:  # a short run would spend a fifth of its time looking for garbage among its imports
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)


@command.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@with_options(ANALYSIS + FILES + TABLES + BATCH)
def compute(sources: tuple[str, ...], jobs: int | None, table: bool, **given: Any) -> None:
    """The barcode and cup-length of each SOURCE.

    A source is a file, - for standard input, or example:NAME[,key=value…]. Several give one table with a row for
    each: as CSV, or with --json as JSON Lines.
    """
    if table or sources[1:]:
        from cupviz.cli import many_answers

        many_answers.compute(sources, jobs, **given)
    else:
        from cupviz.cli import one_answer

        one_answer.compute(sources[0], **given)


@command.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@with_options(SEARCH + FILES + TABLES + BATCH)
def identify(sources: tuple[str, ...], jobs: int | None, table: bool, **given: Any) -> None:
    """Find the shape in messy data, and name it.

    A source is a file, - for standard input, or example:NAME[,key=value…]. Several give one table with a row for
    each: as CSV, or with --json as JSON Lines.
    """
    from cupviz.cli import many_answers, one_answer

    if table or sources[1:]:
        many_answers.identify(sources, jobs, **given)
    else:
        one_answer.identify(sources[0], jobs, **given)


@command.command()
@click.argument("first")
@click.argument("second")
@with_options(ANALYSIS + FILES)
def compare(**given: Any) -> None:
    """The erosion and bottleneck distances of two sources."""
    from cupviz.cli import one_answer

    one_answer.compare(**given)


@command.command("erosion-matrix")
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@with_options(ANALYSIS + FILES + JOBS)
def erosion_matrix(sources: tuple[str, ...], jobs: int | None, **given: Any) -> None:
    """The erosion distances between many sources.

    Prints the matrix as CSV. An --output that is a picture or a page gets its heat map.
    """
    from cupviz.cli import many_answers

    many_answers.erosion_matrix(sources, jobs, **given)


@command.command()
def examples() -> None:
    """The named examples, with their parameters."""
    from cupviz.spaces.catalogue.examples import EXAMPLES

    for name, blueprint in EXAMPLES.items():
        defaults = ",".join(f"{name}={value:g}" for name, value in blueprint.arguments({}).items() if value is not None)
        say(f"{name}: {blueprint.title}\n    {blueprint.notice}\n    example:{name},{defaults}")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # a Windows pipe has no Greek
    try:
        command()
    except InputError as error:
        say(f"cupviz: {error}", err=True)
        sys.exit(2)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python writes the rest again at exit
        say(f"cupviz: The output cannot be written: {error.strerror}. Send it to another place.", err=True)
        sys.exit(2)
