"""What a step is, and a preparation: steps in a row."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple, overload

import numpy as np

from cupviz.analysis import as_space
from cupviz.errors import InputError
from cupviz.spaces.metric import MetricData, PointCloud
from cupviz.spaces.recording import Recording, sample_cloud
from cupviz.spaces.space import Records, Space, appearance_of, described, description_of

Carry = Callable[[np.ndarray], np.ndarray]  # the out-of-sample extension of a step: it places new rows


class Prepared(NamedTuple):
    space: MetricData
    rows: np.ndarray  # for each of its points, the row that it came from
    carry: Carry  # any points of the old space -> the new one. A point of a matrix is its row of distances


class Step(ABC):
    """Called with a space or an array, a step gives the prepared space."""

    harshness: ClassVar[float] = 0.0  # how far it can bend a shape, or make one
    averages: ClassVar[bool] = False
    reads_samples: ClassVar[bool] = False  # of a series, and not the windows that it was read as

    @abstractmethod
    def prepare(self, space: MetricData) -> Prepared: ...

    @abstractmethod
    def __str__(self) -> str: ...

    def __call__(self, data: Any) -> Space:
        """Prepare data by this step alone.

        Args:
            data: Points, distances or a graph, in any form that `analyze` takes.

        Returns:
            The prepared space.

        Example:
            >>> len(cupviz.steps.KeepDensest(share=0.8)(cupviz.example("sampled-circle", count=100)))
            80
        """
        return Preparation([self])(data)


def where_placed(carry: Carry, points: np.ndarray) -> np.ndarray:
    """Carry the rows that have a place. A row of NaN, such as a sample at which no window starts, stays NaN."""
    if (is_placed := ~np.isnan(points[:, 0])).all():
        return carry(points)
    if not is_placed.any():
        raise InputError(f"{len(points):,} samples are too few for one window. Give a longer stretch.")
    found = carry(points[is_placed])
    carried = np.full((len(points), found.shape[1]), np.nan)
    carried[is_placed] = found
    return carried


def _in_turn(first: Carry, second: Carry, points: np.ndarray) -> np.ndarray:
    return where_placed(second, first(points))


def in_turn(first: Carry, second: Carry) -> Carry:
    return partial(_in_turn, first, second)


def starting_space(space: MetricData, steps: Sequence[Step]) -> MetricData:
    """The space whose rows the steps work on: the samples of a series, if a step reads them."""
    return sample_cloud(space) if steps and steps[0].reads_samples and isinstance(space, PointCloud) else space


def _with_times(after: Prepared, before: MetricData) -> MetricData:
    """Give the points that a step has made the times of their rows."""
    recording = description_of(before).recording
    if recording is None or recording.times is None or not isinstance(after.space, PointCloud):
        return after.space
    kept = Recording(after.space.points, recording.times[after.rows], recording.unit, recording.time_column)
    return described(after.space, recording=kept)


def untouched(space: MetricData) -> Prepared:
    """A space as it is before any step."""
    return Prepared(space, np.arange(len(space)), np.asarray)


def apply_steps(before: Prepared, steps: Iterable[Step]) -> Prepared:
    """Take further steps, and keep track of the data's rows."""
    for step in steps:
        after = step.prepare(before.space)
        # Only windows can have more rows than the space before them, and they come first.
        rows = after.rows if after.rows[-1] >= len(before.rows) else before.rows[after.rows]
        before = Prepared(_with_times(after, before.space), rows, in_turn(before.carry, after.carry))
    return before


def labelled(prepared: Prepared, data: Space) -> MetricData:
    """The prepared space with the data's title, and its names and colours for the rows that were kept."""
    if prepared.space is data:
        return prepared.space
    title, records, labels = description_of(data).title, description_of(data).records, appearance_of(data).labels
    if appearance_of(prepared.space).signal is not None or prepared.rows[-1] >= len(records.used if records else []):
        records = None
    return described(
        prepared.space,
        title=f"{title or 'The data'}, prepared",
        is_prepared=True,
        records=records and Records(records.used[prepared.rows], records.count, records.names, records.columns),
        labels=None if labels is None else labels[prepared.rows],
    )


class Preparation(Sequence[Step]):
    """Steps in a row. Called with the data, it repeats them and gives a space.

    Args:
        steps: Those of `cupviz.steps`, in the order in which to take them.

    Example:
        >>> preparation = cupviz.steps.Preparation([cupviz.steps.Sample(50), cupviz.steps.PrincipalComponents(2)])
        >>> preparation(cupviz.example("sampled-sphere")).points.shape
        (50, 2)
    """

    def __init__(self, steps: Iterable[Step] = ()) -> None:
        self._steps = tuple(steps)
        for step in self._steps:
            if not isinstance(step, Step):
                raise InputError(f"{step!r:.60} is not a step. Expected a step from cupviz.steps.")

    def __call__(self, data: Any) -> Space:
        space = as_space(data)
        if not self._steps:
            return space
        if not isinstance(space, MetricData):
            raise InputError(
                "A complex cannot be prepared: only points, distances and graphs can. Analyse it as it is."
            )
        space = starting_space(space, self)
        return labelled(apply_steps(untouched(space), self), space)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> "Preparation": ...
    def __getitem__(self, index: int | slice) -> "Step | Preparation":
        return Preparation(self._steps[index]) if isinstance(index, slice) else self._steps[index]

    def __len__(self) -> int:
        return len(self._steps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Preparation) and self._steps == tuple(other)

    def __hash__(self) -> int:
        return hash(self._steps)

    def __str__(self) -> str:
        return " ".join(map(str, self)) or "The data as it is."

    def __repr__(self) -> str:
        return f"Preparation({list(self)!r})"
