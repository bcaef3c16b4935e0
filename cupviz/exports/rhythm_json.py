"""What a finding says about a recording, as a part of its JSON."""

from typing import Any, get_args

from cupviz import limits
from cupviz.identification.rhythms.detection import RecordingReason
from cupviz.identification.rhythms.evidence import Lock, Obstacle, RhythmEvidence


def rhythm_entry(about: RhythmEvidence) -> dict[str, Any]:
    return about._replace(spectrum=None)._asdict() | {"lock": about.lock and about.lock._asdict()}


def rhythms_from(entry: dict[str, Any]) -> RhythmEvidence:
    def lengths(values: list[float]) -> Any:
        return tuple(limits.real_number("a length of time", value, 0.0) for value in values)

    if entry["order"] not in get_args(RecordingReason) or entry["obstacle"] not in (None, *get_args(Obstacle)):
        raise ValueError("it does not say why it is a recording")
    lock = entry["lock"]
    if lock:
        (first, second), (p, q) = (
            lengths(lock["periods"]),
            (limits.whole_number("ratio", k, 1, 99) for k in lock["ratio"]),
        )
        lock = Lock((first, second), (p, q))
    return RhythmEvidence(
        entry["order"],
        str(entry["time_column"])[:200],
        lengths([entry["step"]])[0],
        str(entry["unit"])[:20],
        lengths(entry["turns"]),
        lock or None,
        lengths(entry["other_periods"]),
        entry["obstacle"],
        entry["passes"] and limits.whole_number("passes", entry["passes"], 0, 2**62),
        entry["is_judged_by_spectrum"] is True,
    )
