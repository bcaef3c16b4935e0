"""Findings as JSON, with their steps, their trials and their result."""

from dataclasses import asdict
from typing import Any, get_args

import numpy as np

from cupviz import limits, steps
from cupviz.errors import InputError
from cupviz.exports.json_formats import (
    dumps,
    reporting_damage,
    result_document,
    result_from,
    significant_ring_entry,
    significant_ring_from,
)
from cupviz.exports.rhythm_json import rhythm_entry, rhythms_from
from cupviz.identification.angles import AngleEvidence, ColumnMatch
from cupviz.identification.finding import Calibration, Evidence, Finding, Null, Shortfall, TrialRecord, evidence_of
from cupviz.invariants.result import ring_of
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import SHAPES
from cupviz.preparation.step import Preparation
from cupviz.significance.rings import significant_ring

FORMAT, VERSION = "cupviz-finding", 1
STEPS = {name: getattr(steps, name) for name in steps.__all__ if name != "Preparation"}


def step_entries(preparation: Preparation) -> list[dict[str, Any]]:
    return [{"step": type(step).__name__, **asdict(step)} for step in preparation]  # type: ignore[call-overload]


def preparation_from(entries: list[dict[str, Any]]) -> Preparation:
    return Preparation(STEPS[each["step"]](**{k: v for k, v in each.items() if k != "step"}) for each in entries)


def finding_json(finding: Finding) -> str:
    return dumps(_document(finding))


def _document(finding: Finding) -> dict[str, Any]:
    evidence = evidence_of(finding)
    interval = finding.interval and [None if np.isinf(end) else end for end in finding.interval]
    tries = [
        {"shape": each.shape, "betti": each.betti, "strength": each.strength, "steps": step_entries(each.preparation)}
        | {name: getattr(each.settings, name) for name in ("max_dim", "landmarks", "threshold")}
        for each in evidence.trials
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "shape": finding.shape,
        "betti": finding.betti,
        "cup_length": finding.cup_length,
        "interval": interval,
        "false_alarm": finding.false_alarm,
        **evidence.calibration._asdict(),
        "shortfall": evidence.shortfall,
        "periods": finding.periods,
        "recording": evidence.rhythms and rhythm_entry(evidence.rhythms),
        "angles": [
            {"columns": [column._asdict() for column in angle.columns], "movement": angle.movement}
            for angle in evidence.angles
        ],
        "agreement": finding.agreement,
        "p_value": finding.p_value,
        "preparation": step_entries(finding.preparation),
        **{name: getattr(evidence, name) for name in ("title", "points", "seed", "degree", "resamples", "shuffles")},
        "null": evidence.null,
        "betti_over_3": evidence.over_three,
        "steps_given": evidence.is_given,
        "tries": tries,
        "rows": finding.rows.tolist(),
        "ring": significant_ring_entry(evidence.ring, ring_of(finding.result).names),
        "result": result_document(finding.result),
        "candidate": finding.candidate and _document(finding.candidate),
    }


def finding_from(document: dict[str, Any], title: str) -> Finding:
    if document.get("version") != VERSION:
        raise InputError(f"This finding has version {document.get('version')!r:.20}. Upgrade cupviz to open it.")
    with reporting_damage("finding"):
        return _finding(document, str(document["title"] or title)[:200])


def _count(value: object, name: str = "a count") -> int:
    return limits.whole_number(name, value, 0, 2**62)


def _one_of(value: Any, choices: tuple[str, ...]) -> Any:
    if value is not None and value not in choices:
        raise ValueError(f"{value!r:.40} is none of {', '.join(choices)}")
    return value


def _trial_record(entry: dict[str, Any]) -> TrialRecord:
    strength, threshold = (
        None if entry[key] is None else limits.real_number(key, entry[key], 0.0) for key in ("strength", "threshold")
    )
    landmarks = entry["landmarks"] if entry["landmarks"] == "all" else _count(entry["landmarks"])
    settings = Settings(_count(entry["max_dim"]), landmarks=landmarks, threshold=threshold)
    shape, betti = _one_of(entry["shape"], SHAPES), (_count(entry["betti"][0]), *map(_count, entry["betti"][1:]))
    return TrialRecord(preparation_from(entry["steps"]), settings, shape, betti, strength)


def _angle(entry: dict[str, Any]) -> AngleEvidence:
    columns = (
        ColumnMatch(str(each["name"]), limits.real_number("a share", each["share"], 0.0, 1.0), each["is_used"] is True)
        for each in entry["columns"]
    )
    movement = entry["movement"] and limits.real_number("movement", entry["movement"], 0.0, 180.0)
    return AngleEvidence(tuple(columns), movement)


def _numbers(document: dict[str, Any], key: str) -> tuple[float, ...]:
    return tuple(limits.real_number(key, value, 0.0) for value in document.get(key, ()))


def _finding(document: dict[str, Any], title: str) -> Finding:
    """The keys that are read with `get` are absent from the findings of the first release."""
    result = result_from(document["result"], "")
    ring = significant_ring(result)
    if entry := document.get("ring"):
        ring = significant_ring_from(entry, ring_of(result), {name: i for i, name in enumerate(ring_of(result).names)})
    if (candidate := document.get("candidate")) and candidate.get("candidate"):
        raise ValueError("its candidate has a candidate")
    evidence = Evidence(
        title,
        **{key: _count(document[key], key) for key in ("points", "seed", "degree", "resamples", "shuffles")},  # type: ignore[arg-type]
        ring=ring,
        trials=tuple(map(_trial_record, document["tries"])),
        over_three=document["betti_over_3"] and tuple(map(_count, document["betti_over_3"])),
        null=_one_of(document["null"], get_args(Null)),
        is_given=document["steps_given"] is True,
        calibration=Calibration(
            limits.real_number("strength", document.get("strength", 0.0), 0.0),
            _numbers(document, "null_strengths"),
            limits.real_number("threshold", document.get("threshold", 1.0), 0.0),
        ),
        shortfall=_one_of(document.get("shortfall"), get_args(Shortfall)),
        candidate=_finding(candidate, title) if candidate else None,
        angles=tuple(map(_angle, document.get("angles", ()))),
        periods=_numbers(document, "periods"),
        rhythms=rhythms_from(document["recording"]) if document.get("recording") else None,
    )
    finding = Finding(
        _one_of(document["shape"], SHAPES),
        result,
        preparation_from(document["preparation"]),
        np.array([_count(row, "a row") for row in document["rows"]], np.int64),
        limits.real_number("agreement", document["agreement"], 0.0, 1.0),
        None if document["p_value"] is None else limits.real_number("p_value", document["p_value"], 0.0, 1.0),
        evidence,
    )
    if finding.betti != document["betti"] or (finding.shape is None) != (finding.interval is None):
        raise ValueError("its shape and Betti numbers are not those of its result")
    return finding
