"""A table whose cells are pixels. It is never guessed."""

import numpy as np

from cupviz.errors import InputError
from cupviz.readers.images import read_pixels
from cupviz.readers.tables.fits import Case, Outcome


def read_image(case: Case) -> Outcome:
    """Read the cells as pixels. These may count up or stay constant, so only text and an index are left out."""
    pixels = [column for column in case.table.columns if column.is_numeric or column.type == "empty"]
    columns = case.measured if case.options.columns else [c for c in pixels if c.place or c.heading != ""]
    if not columns:
        raise InputError("No column of this table holds numbers, so it is not an image. Choose another kind.", "kind")
    values = case.table.block(columns)
    reading = read_pixels(values[:, 0] if len(columns) == 1 else values, case.name, case.options)  # one is a signal
    uses, rows = dict.fromkeys(columns, "matrix"), np.arange(len(case.table))
    return Outcome(reading.space, reading.kind, reading.summary, uses, rows, reading.notes)
