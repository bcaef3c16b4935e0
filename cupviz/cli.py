"""The `cupviz` command. Heavy modules are imported where they are used, so that --help is quick."""

from __future__ import annotations

import atexit
import gc
import io
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cupviz
from cupviz import limits
from cupviz.errors import InputError

if TYPE_CHECKING:
    from cupviz.discovery.finding import Finding
    from cupviz.invariants.comparison import Comparison
    from cupviz.invariants.result import Result
    from cupviz.spaces.space import Space


def _landmarks(text: str) -> int | str:
    if text not in ("auto", "all") and not text.isdecimal():
        raise ValueError("give a count, all or auto")
    return int(text) if text.isdecimal() else text


_ANALYSIS_OPTIONS = (
    click.option("--max-dim", type=int, help="Highest degree. Default: 2, or a complex's dimension."),
    click.option("--field", type=int, help="The prime p of the coefficients Z/p. Default: 2."),
    click.option(
        "--landmarks", type=_landmarks, metavar="N|all|auto", help="Points that stand for metric data. Default: auto."
    ),
    click.option("--threshold", type=float, help="The last scale to look at."),
    click.option("--min-persistence", type=float, help="Drop bars and diagram points shorter than this."),
    click.option("--backend", type=click.Choice(["native", "ripser"]), help="Where bars and cocycles come from."),
)
_SEARCH_OPTIONS = (
    click.option("--max-dim", type=int, help="Highest degree. Default: 3, or a complex's dimension."),
    click.option("--shuffles", type=int, help="Repeat the search on this many shuffled copies, for a p-value."),
    click.option("--seed", type=int, help="The same seed gives the same finding. Default: 0."),
)
_FILE_OPTIONS = (
    click.option(
        "--kind",
        metavar="KIND",
        help="Overrides the guess: points, distances, correlations, edges, complex, height, series or image.",
    ),
    click.option("--metric", help="For points: a scipy metric, angles or degrees. Default: euclidean."),
    click.option("--columns", metavar="A,B,…", help="Columns to use, by name or counted from 1."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--variable", help="The array in an .npz or .mat file."),
    click.option("--decimal", metavar=".|,", help="The decimal mark."),
    click.option("--header/--no-header", default=None, help="Whether a first row of numbers names the columns."),
    click.option("--transpose/--no-transpose", default=None, help="Whether the columns are the points."),
    click.option("--drop-missing", is_flag=True, default=None, help="Leave out rows with missing values."),
    click.option("--embed-dim", type=int, help="For a series: samples in a window."),
    click.option("--delay", type=int, help="For a series: steps between those samples."),
    click.option("--superlevel", is_flag=True, default=None, help="For an image: high values enter first."),
    click.option("--periodic/--no-periodic", default=None, help="For an image: whether opposite sides are glued."),
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the summary."),
    click.option(
        "--output",
        "outputs",
        type=Path,
        multiple=True,
        metavar="FILE",
        help="Also write a .json, .csv, .html, .svg, .png or .pdf file. May be repeated.",
    ),
)


_TABLE_OPTIONS = (
    click.option("--angles", type=Path, metavar="FILE", help="Write each row's angles on the loops as .csv."),
    click.option("--cycles", type=Path, metavar="FILE", help="Write the bars' cycles as .csv."),
    click.option("--cocycles", type=Path, metavar="FILE", help="Write the bars' cocycles as .csv."),
    click.option("--bars", metavar="α,β,…", help="The bars for these three. Default: those that stand out."),
)


def _with(options: Sequence[Callable[..., Any]]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)


def _say(text: str, err: bool = False) -> None:
    click.echo(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", text), err=err)  # names must not steer the terminal


@contextmanager
def _progress() -> Iterator[Callable[[float, str], None]]:
    def show(fraction: float, stage: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{fraction:4.0%} {stage:<30}", err=True, nl=False)

    try:
        yield show
    finally:
        if sys.stderr.isatty():
            click.echo(f"\r{'':36}\r", err=True, nl=False)


def _open(
    sources: tuple[str, ...], outputs: tuple[Path, ...], given: dict[str, Any]
) -> tuple[list[Space | Result | Finding], dict[str, Any]]:
    """What the sources hold, and the options that are left for the analysis."""
    from cupviz.exports.files import kind_of
    from cupviz.loading import open_bytes, read_path
    from cupviz.readers.reading import Options, Reading
    from cupviz.spaces.catalogue.examples import example, parse_example

    for output in outputs:
        kind_of(output)
        if any(output.resolve() == Path(source).resolve() for source in sources):
            raise InputError(f"Writing {output} would overwrite the input. Choose another name.")
    settings = {name: value for name, value in given.items() if value is not None}
    reading = {field.name: settings.pop(field.name) for field in fields(Options) if field.name in settings}
    if "columns" in reading:
        reading["columns"] = tuple(name.strip() for name in reading["columns"].split(","))
    if reading and all(source.startswith("example:") for source in sources):
        raise InputError(f"--{next(iter(reading)).replace('_', '-')} applies to files, not to examples. Leave it out.")
    opened: list[Space | Result | Finding] = []
    for source in sources:
        if source.startswith("example:"):
            name, arguments = parse_example(source.removeprefix("example:"))
            opened.append(example(name, **arguments))
            continue
        data = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if source == "-" else read_path(source)
        found = open_bytes(data, "standard input" if source == "-" else Path(source).name, Options(**reading))
        opened.append(found.space if isinstance(found, Reading) else found)
        for note in found.space.notes if isinstance(found, Reading) else ():
            _say(f"{source}: {note}", err=True)
    return opened, settings


def _without_finding(opened: Space | Result | Finding) -> Space | Result:
    return opened.result if isinstance(opened, cupviz.Finding) else opened


def _tables(given: dict[str, Any], bars: str | None, outputs: tuple[Path, ...]) -> dict[str, Path]:
    """Takes the files for angles, cycles and cocycles out of the options."""
    tables = {name: path for name in ("angles", "cycles", "cocycles") if (path := given.pop(name))}
    if bars is not None and not tables:
        raise InputError("--bars chooses the bars for --angles, --cycles or --cocycles. Give one of those too.")
    targets = [path.resolve() for path in (*outputs, *tables.values())]
    for name, path in tables.items():
        if path.suffix.lower() != ".csv":
            raise InputError(f"--{name} writes a table. Name a .csv file, not {path}.")
        if targets.count(path.resolve()) > 1:
            raise InputError(f"{path} is named twice. Give --{name} a file of its own.")
    return tables


def _write_tables(result: Result | Finding, tables: dict[str, Path], bars: str | None) -> None:
    """All are made before any is written, so that a refusal leaves no file."""
    from cupviz.exports.files import write
    from cupviz.exports.point_tables import angles_csv, chains_csv

    names = None if bars is None else [name.strip() for name in bars.split(",")]
    made = {
        path: angles_csv(cupviz.unfold(result, names)) if table == "angles" else chains_csv(result, table, names)
        for table, path in tables.items()
    }
    for path, data in made.items():
        write(data, path)


def _deliver(
    subject: Result | Comparison | Finding, text: str, remarks: list[str], as_json: bool, outputs: tuple[Path, ...]
) -> None:
    from cupviz.exports.files import contents

    for output in outputs:
        cupviz.save(subject, output)
    if as_json:
        for remark in remarks:
            _say(remark, err=True)
    _say(contents(subject, "json").decode().rstrip() if as_json else text)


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
@click.argument("source")
@_with(_ANALYSIS_OPTIONS + _FILE_OPTIONS + _TABLE_OPTIONS)
def compute(source: str, as_json: bool, outputs: tuple[Path, ...], bars: str | None, **given: Any) -> None:
    """The barcode and cup-length of SOURCE: a file, - for standard input, or example:NAME[,key=value…]."""
    from cupviz.invariants.analysis import result_of
    from cupviz.prose.overview import result_text
    from cupviz.prose.summary import remarks

    tables = _tables(given, bars, outputs)
    (opened,), settings = _open((source,), (*outputs, *tables.values()), given)
    with _progress() as progress:
        result = result_of(_without_finding(opened), **settings, progress=progress)
    _write_tables(result, tables, bars)
    _deliver(result, result_text(result), remarks(result), as_json, outputs)


@command.command()
@click.argument("source")
@_with(_SEARCH_OPTIONS + _FILE_OPTIONS + _TABLE_OPTIONS)
def identify(source: str, as_json: bool, outputs: tuple[Path, ...], bars: str | None, **given: Any) -> None:
    """Find the shape in the messy data of SOURCE, and name it from its ring."""
    from cupviz.prose.findings import finding_text, remarks

    tables = _tables(given, bars, outputs)
    (opened,), settings = _open((source,), (*outputs, *tables.values()), given)
    if isinstance(opened, cupviz.Finding) and settings:
        raise InputError(f"{source} is a saved finding, and cannot be searched again. Give the data instead.")
    with _progress() as progress:
        finding = (
            opened if isinstance(opened, cupviz.Finding) else cupviz.identify(opened, **settings, progress=progress)
        )
    _write_tables(finding, tables, bars)
    _deliver(finding, finding_text(finding), remarks(finding), as_json, outputs)


@command.command()
@click.argument("first")
@click.argument("second")
@_with(_ANALYSIS_OPTIONS + _FILE_OPTIONS)
def compare(first: str, second: str, as_json: bool, outputs: tuple[Path, ...], **given: Any) -> None:
    """The erosion and bottleneck distances between two sources."""
    from cupviz.prose.overview import comparison_text, sides
    from cupviz.prose.verdict import reservations

    (x, y), settings = _open((first, second), outputs, given)
    with _progress() as progress:
        comparison = cupviz.compare(_without_finding(x), _without_finding(y), **settings, progress=progress)
    _deliver(comparison, comparison_text(comparison), sides(comparison) + reservations(comparison), as_json, outputs)


@command.command()
def examples() -> None:
    """The named examples, with their parameters."""
    from cupviz.spaces.catalogue.examples import EXAMPLES

    for name, blueprint in EXAMPLES.items():
        defaults = ",".join(f"{parameter.name}={parameter.default:g}" for parameter in blueprint.parameters)
        _say(f"{name}: {blueprint.title}\n    {blueprint.notice}\n    example:{name},{defaults}")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # a Windows pipe has no Greek
    try:
        command()
    except InputError as error:
        _say(f"cupviz: {error}", err=True)
        sys.exit(2)
