"""What users call the points of a space: their rows in the file, and their names."""

from dataclasses import replace

import numpy as np

from cupviz.spaces.alpha import Alpha
from cupviz.spaces.complement import Complement
from cupviz.spaces.filtration import Filtration
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import Records, Space, description_of


def records_of(space: Space) -> Records:
    """Return the table behind a space. One that came from no table is its own, with its vertices' names."""
    if isinstance(space, Alpha | Complement):
        return records_of(space.cloud)
    if isinstance(space, MetricData):
        return description_of(space).records or Records(np.arange(len(space)), len(space))
    assert isinstance(space, Filtration)
    records = description_of(space).records or Records(np.arange(len(space.vertices)), len(space.vertices))
    if records.names is not None:
        return records
    names = np.full(records.count, "", object)
    names[records.used] = list(map(str, space.vertices))
    return replace(records, names=names)
