"""What a reader is told, and what it gives back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from cupviz.errors import InputError
from cupviz.notation import counted, superscript
from cupviz.spaces.metric import DistanceMatrix, PointCloud
from cupviz.spaces.space import Space

KINDS = ("points", "distances", "correlations", "edges", "complex", "height", "series", "image")
WEIGHTS = ("length", "strength")


@dataclass(frozen=True)
class Options:
    """How to read a file. None leaves a choice to the reader."""

    kind: str | None = None
    metric: str = "euclidean"
    columns: tuple[str | int, ...] | None = None
    sheet: str | None = None
    variable: str | None = None
    decimal: str | None = None
    header: bool | None = None
    transpose: bool | None = None
    drop_missing: bool = False
    embed_dim: int | None = None
    delay: int | None = None
    superlevel: bool = False
    periodic: bool | tuple[bool, ...] | None = None
    weights: str | None = None
    shortest_paths: bool = False

    def kind_among(self, what: str, *kinds: str) -> str:
        """Return the chosen kind, or else the first of those that a format can be."""
        if self.kind not in (None, *kinds):
            raise InputError(f"This is {what}: its kind can be {' or '.join(kinds)}, not {self.kind}.", "kind", kinds)
        return self.kind or kinds[0]


class Verdict(IntEnum):
    """How well a file fits a format, or a table a kind."""

    NO = 0
    POSSIBLE = 1  # the user is asked, or given a hint
    CLEAR = 2  # by its values
    STATED = 3  # by its headings, or by the user


class ColumnUse(NamedTuple):
    name: str
    role: str
    is_used: bool = True
    is_numeric: bool = True
    why: str = ""
    warning: str = ""  # the note that asks whether it should be left out


class ShownRow(NamedTuple):
    line: int
    cells: tuple[str, ...]  # one for each column, or one in all for a line of text
    reason: str = ""  # why it was left out


@dataclass(frozen=True)
class Account:
    """A file as it was understood: every column, and some rows of each sort."""

    columns: tuple[ColumnUse, ...]
    rows: tuple[ShownRow, ...]
    unit: str  # what a row's place counts
    used_rows: int
    left_out: dict[str, int] = field(default_factory=dict)  # how many rows, for each reason


@dataclass(frozen=True)
class Reading:
    space: Space
    kind: str
    summary: str
    notes: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()  # all that the file could be read as
    account: Account | None = None
    columns: tuple[str, ...] = ()  # all that could be chosen
    used_columns: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()  # the one that was read comes first
    variables: tuple[str, ...] = ()
    weights: str = "length"  # what a graph's weights were taken as
    has_box: bool = False  # whether the file states a periodic box, used or not

    def with_notes(self, *notes: str) -> "Reading":
        """Return a copy with these notes before its own."""
        return replace(self, notes=(*notes, *self.notes))


def cloud_summary(cloud: PointCloud) -> str:
    count, dim = cloud.points.shape
    if cloud.metric in ("angles", "degrees"):
        return f"{counted(count, 'point')} of {counted(dim, 'angle')} each"
    return f"{counted(count, 'point')} in R{superscript(dim)}"


def graph_size(graph: DistanceMatrix) -> str:
    return f"{graph.matrix.nnz // 2:,} edges between {len(graph):,} points"


@contextmanager
def damaged(what: str) -> Iterator[None]:
    """Turn any error of another library's parser into an InputError that names the format."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"This is not a readable {what} ({error!s:.120}). Save or export it again.") from None
