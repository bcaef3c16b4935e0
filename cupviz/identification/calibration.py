"""What the search finds in shapeless data: the vote's thresholds, and the scores behind `false_alarm`.

`python -m benchmarks.calibrating` writes `calibration.json`. Run it again after any change to the search or the vote.
"""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any

from cupviz.identification.finding import Calibration
from cupviz.identification.grid import FEW_COLUMNS
from cupviz.identification.thresholds import Thresholds
from cupviz.spaces.metric import MetricData, PointCloud, is_euclidean

FILE = Path(__file__).with_name("calibration.json")
FEWEST_ROWS = 20  # of a shapeless set. Smaller sets get weaker rings, so their false alarm rates err on the safe side
COMPARED = 200  # of the hardest shapeless sets of the data's kind, those nearest to it in size


@cache
def _table() -> dict[str, Any]:
    return json.loads(FILE.read_text(encoding="utf-8"))


def thresholds(naming: float | None = None) -> Thresholds:
    """Give the vote's thresholds as they were calibrated, or with another one for a name."""
    return Thresholds(naming or _table()["threshold"], _table()["noise levels"])


def data_kind(space: MetricData) -> str:
    if not (isinstance(space, PointCloud) and is_euclidean(space)):
        return "distances"
    return "few columns" if space.points.shape[1] <= FEW_COLUMNS else "many columns"


def calibrated(score: float, kind: str, rows: int) -> Calibration:
    """A score beside those of the shapeless sets of a `data_kind` that have about as many rows."""
    sets = sorted(_table()["rows and scores"][kind], key=lambda each: abs(math.log(each[0] / rows)))
    return Calibration(score, tuple(sorted(own for _, own in sets[:COMPARED])), thresholds().naming)
