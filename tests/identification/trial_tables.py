"""The trials of a search as a line of JSON, with all that the vote reads. Tests and the calibration vote on these."""

import json
from typing import NamedTuple

from cupviz.exports.finding_json import preparation_from, step_entries
from cupviz.identification.holes import Dropped
from cupviz.identification.trials import ObservedRing, Trial
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import RingType, SignificantRing


class Table(NamedTuple):
    name: str
    kind: str  # of data, as the calibration tells them apart
    rows: int
    trials: list[Trial]


def line_of(table):
    trials = [
        {
            "steps": step_entries(trial.steps),
            "landmarks": trial.settings.landmarks,
            "is_close": trial.is_close,
            "dropped": trial.dropped and [round(value, 3) for value in trial.dropped],
            "is_partial": trial.is_partial,
            "readings": [
                [ring.kind, round(ring.strength, 3), shape, *(round(value, 3) for value in measures)]
                for ring, shape, *measures in trial.readings or ()
            ],
        }
        for trial in table.trials
    ]
    return json.dumps(table._replace(trials=trials)._asdict(), ensure_ascii=False, separators=(",", ":")) + "\n"


def _trial(entry):
    readings = tuple(
        ObservedRing(SignificantRing(kind=RingType(tuple(betti), *rest), strength=strength), shape, *measures)
        for (betti, *rest), strength, shape, *measures in entry["readings"]
    )
    steps, dropped = tuple(preparation_from(entry["steps"])), entry["dropped"] and Dropped(*entry["dropped"])
    settings = Settings(landmarks=entry["landmarks"])
    return Trial(steps, settings, entry["is_close"], readings, dropped, entry["is_partial"])


def tables_in(path):
    entries = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return [Table(**entry | {"trials": list(map(_trial, entry["trials"]))}) for entry in entries]
