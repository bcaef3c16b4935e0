"""What a reader is told, and what it gives back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from cupviz.errors import InputError
from cupviz.spaces.space import Space

KINDS = ("points", "distances", "correlations", "edges", "complex", "height", "series")


@dataclass(frozen=True)
class Options:
    """None leaves a choice to the reader."""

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

    def kind_among(self, what: str, *kinds: str) -> str:
        """The chosen kind, or else the first of those that a format can be."""
        if self.kind not in (None, *kinds):
            raise InputError(f"This is {what}: its kind can be {' or '.join(kinds)}, not {self.kind}.", "kind", kinds)
        return self.kind or kinds[0]


@dataclass(frozen=True)
class Reading:
    space: Space
    kind: str
    summary: str
    notes: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()  # all that the file could be read as
    preview: tuple[tuple[str, ...], ...] = ()  # a header, then the first rows
    columns: tuple[str, ...] = ()  # all that could be chosen
    used_columns: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()  # the one that was read comes first
    variables: tuple[str, ...] = ()


@contextmanager
def damaged(what: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything on a bad file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"This is not a readable {what} ({error!s:.120}). Save or export it again.") from None
