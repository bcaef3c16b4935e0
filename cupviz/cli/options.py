"""The flags that several commands share."""

from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import click


def _landmarks(text: str) -> int | str:
    if text not in ("auto", "all") and not text.isdecimal():
        raise ValueError("give a count, all or auto")
    return int(text) if text.isdecimal() else text


ANALYSIS = (
    click.option(
        "--filtration",
        type=click.Choice(["rips", "alpha", "complement"]),
        help="For 2D or 3D points: alpha uses every point, and complement finds linked rings. Default: rips.",
    ),
    click.option("--rings", metavar="COLUMN", help="For a complement: the column that names each point's ring."),
    click.option("--max-dim", type=int, help="Highest degree. Default: 2, or a complex's dimension."),
    click.option("--field", type=int, help="The prime p of the coefficients Z/p. Default: 2."),
    click.option(
        "--landmarks", type=_landmarks, metavar="N|all|auto", help="Points that stand for metric data. Default: auto."
    ),
    click.option("--threshold", type=float, help="The last scale to look at."),
    click.option("--min-persistence", type=float, help="Drop bars and diagram points shorter than this."),
    click.option("--backend", type=click.Choice(["native", "ripser"]), help="Where bars and cocycles come from."),
)
SEARCH = (
    click.option("--max-dim", type=int, help="Highest degree. Default: 3, or a complex's dimension."),
    click.option("--shuffles", type=int, help="Repeat the search on this many shuffled copies, for a p-value."),
    click.option("--seed", type=int, help="The same seed gives the same finding. Default: 0."),
    click.option("--ordered/--unordered", default=None, help="Whether the rows are a recording in time."),
)
FILES = (
    click.option(
        "--kind",
        metavar="KIND",
        help="Overrides the guess: points, distances, correlations, edges, complex, height, series or image.",
    ),
    click.option("--metric", help="For points: a scipy metric, angles or degrees. Default: euclidean."),
    click.option("--columns", metavar="A,B,…", help="Columns to use, by name or counted from 1."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--variable", help="The array in an .npz, .mat or HDF5 file; a graph's weight; a molecule's model."),
    click.option("--decimal", metavar=".|,", help="The decimal mark."),
    click.option("--header/--no-header", default=None, help="Whether a first row of numbers names the columns."),
    click.option("--transpose/--no-transpose", default=None, help="Whether the columns are the points."),
    click.option("--drop-missing", is_flag=True, default=None, help="Leave out rows with missing values."),
    click.option("--embed-dim", type=int, help="For a series: samples in a window."),
    click.option("--delay", type=int, help="For a series: steps between those samples."),
    click.option(
        "--weights", type=click.Choice(["length", "strength"]), help="For a graph: a strength w has length 1/w."
    ),
    click.option("--shortest-paths", is_flag=True, default=None, help="For a graph: measure along shortest paths."),
    click.option("--superlevel", is_flag=True, default=None, help="For an image: high values enter first."),
    click.option(
        "--periodic/--no-periodic",
        default=None,
        help="Glue an image's opposite sides, or use a molecule's periodic box.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the summary."),
    click.option(
        "--output",
        "outputs",
        type=Path,
        multiple=True,
        metavar="FILE",
        help="Also write .json, .csv, .html, .svg, .png, .pdf or .tex; a table is .csv or .jsonl. May be repeated.",
    ),
)


TABLES = (
    click.option("--angles", type=Path, metavar="FILE", help="Write each row's angles on the loops as .csv."),
    click.option("--cycles", type=Path, metavar="FILE", help="Write the bars' cycles as .csv."),
    click.option("--cocycles", type=Path, metavar="FILE", help="Write the bars' cocycles as .csv."),
    click.option("--bars", metavar="α,β,…", help="The bars for these three. Default: those that stand out."),
)
JOBS = (click.option("--jobs", type=int, help="Workers that run at once. Default: one for each core, up to 8."),)
BATCH = (*JOBS, click.option("--table", is_flag=True, help="Write the table of many sources, even for one."))


def with_options(options: Sequence[Callable[..., Any]]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)
