"""Arrays that have a value for each point, and so can name or colour the points."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cupviz.readers.reading import Reading
from cupviz.readers.tables.column_roles import MOST_GROUPS
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.spaces.metric import MetricData
from cupviz.spaces.point_names import records_of
from cupviz.spaces.space import appearance_of, described


def with_annotations(reading: Reading, arrays: Mapping[str, np.ndarray]) -> tuple[Reading, list[str]]:
    """Add to a reading's columns those arrays that are as long as its table. Return it, and their names."""
    if not isinstance(space := reading.space, MetricData):
        return reading, []
    records = records_of(space)
    fitting = {
        name: array.ravel()
        for name, array in arrays.items()
        if array.size == records.count == max(array.shape, default=0) and array.dtype.kind in "biufUSO"
    }
    if not fitting:
        return reading, []
    held, names, labels, notes = dict(records.columns), records.names, appearance_of(space).labels, reading.notes
    for column in table_of_columns(fitting).columns:
        is_numeric = column.type in ("number", "whole") and column.fault is None
        held[column.name + "′" * (column.name in held)] = column.numbers if is_numeric else column.texts
        count = 0 if column.type == "number" else len(set(column.texts))
        if names is None and column.type == "name" and count == records.count:
            names = column.texts
        elif labels is None and reading.kind != "series" and 1 < count <= min(MOST_GROUPS, records.count // 2):
            labels = np.array([text[:40] for text in column.texts[records.used]], object)
            notes += (f"The points are coloured by {column.name}.",)
    space = described(space, records=replace(records, names=names, columns=held), labels=labels)
    return replace(reading, space=space, notes=notes), list(fitting)
