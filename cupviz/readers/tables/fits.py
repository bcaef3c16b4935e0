"""What each kind of table is asked, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.reading import Options, Verdict
from cupviz.readers.tables.column_roles import Role, chosen_columns, roles_of
from cupviz.readers.tables.step2_columns import Column, Table
from cupviz.spaces.space import Space


@dataclass(frozen=True, eq=False)
class Case:
    """A table, and all that is known about it."""

    table: Table
    name: str  # of the file
    options: Options
    gap: str | None = None  # the place of the first empty row among the data

    @cached_property
    def roles(self) -> dict[Column, Role]:
        return roles_of(self.table)

    def having(self, *roles: str) -> list[Column]:
        return [column for column, role in self.roles.items() if role.name in roles]

    @cached_property
    def measured(self) -> list[Column]:
        """The chosen columns, or else the measurements."""
        return chosen_columns(self.table, self.options.columns) if self.options.columns else self.having("measurement")

    def complete_rows(self, columns: Sequence[Column], block: np.ndarray) -> np.ndarray:
        """Return the rows of a block that lack no value. Raise for the others, unless they may be left out."""
        is_missing = np.isnan(block)
        if not is_missing.any():
            return np.arange(len(block))
        rows, gaps = np.flatnonzero(~is_missing.any(axis=1)), is_missing.sum(axis=0)
        if self.options.drop_missing and len(rows):
            return rows
        if 2 * len(rows) < len(block) > 3 or not len(rows):
            worst = columns[gaps.argmax()]
            raise InputError(
                f"At {self.table.place(is_missing[:, gaps.argmax()].argmax(), worst)} has no value, like "
                f"{gaps.max():,} of its {len(block):,} rows. Check that all rows have the same cells, and fill them "
                "in, or leave such columns out (--columns).",
                "columns",
                [column.name for column in columns],
            )
        row, column = np.argwhere(is_missing)[0]
        raise InputError(
            f"At {self.table.place(row, columns[column])} has no value. Fill it in, or leave out the rows with "
            f"missing values (--drop-missing): {len(block) - len(rows):,} of {len(block):,} rows.",
            "drop_missing",
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """The space that a table gave, and what each row and column was used for."""

    space: Space
    kind: str
    summary: str
    uses: dict[Column, str]  # what each column that was used served as, in order
    rows: np.ndarray  # those that were used
    notes: Sequence[str] = ()
    aside: dict[Column, Role] = field(default_factory=dict)  # roles that only this kind could see
    warnings: dict[Column, str] = field(default_factory=dict)  # the notes on used columns that may measure nothing


class Fit(NamedTuple):
    kind: str
    why: str  # as a sentence, for a question
    verdict: Verdict
    read: Callable[[], Outcome]
