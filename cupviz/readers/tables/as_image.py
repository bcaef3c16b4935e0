"""A table whose cells are pixels. It is never guessed."""

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.images import read_pixels
from cupviz.readers.tables.fits import Case, Outcome


def read_image(case: Case) -> Outcome:
    """A column of pixels may well count up or stay constant, so only names and an unnamed first column are left out."""
    pixels = [column for column in case.table.columns if column.is_numeric or column.type == "empty"]
    columns = case.measured if case.options.columns else [c for c in pixels if c.place or c.heading != ""]
    if not columns:
        raise InputError("No column of this table holds numbers, so it is no image. Choose another kind.", "kind")
    reading = read_pixels(case.table.block(columns), case.name, case.options)
    uses, rows = dict.fromkeys(columns, "matrix"), np.arange(len(case.table))
    return Outcome(reading.space, reading.kind, reading.summary, uses, rows, reading.notes)
