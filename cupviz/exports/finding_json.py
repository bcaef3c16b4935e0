"""Findings as JSON, with their steps, their tries and their result."""

from dataclasses import asdict
from typing import Any, get_args

import numpy as np

from cupviz import limits, steps
from cupviz.errors import InputError
from cupviz.exports.json_formats import dumps, reporting_damage, result_document, result_from
from cupviz.identification.evidence import Null
from cupviz.identification.finding import Attempt, Evidence, Finding, evidence_of
from cupviz.invariants.naming import SHAPES
from cupviz.invariants.settings import Settings
from cupviz.preparation.step import Preparation

FORMAT, VERSION = "cupviz-finding", 1
STEPS = {name: getattr(steps, name) for name in steps.__all__ if name != "Preparation"}


def step_entries(preparation: Preparation) -> list[dict[str, Any]]:
    return [{"step": type(step).__name__, **asdict(step)} for step in preparation]  # type: ignore[call-overload]


def preparation_from(entries: list[dict[str, Any]]) -> Preparation:
    return Preparation(STEPS[each["step"]](**{k: v for k, v in each.items() if k != "step"}) for each in entries)


def finding_json(finding: Finding) -> str:
    evidence = evidence_of(finding)
    interval = finding.interval and [None if np.isinf(end) else end for end in finding.interval]
    tries = [
        {"shape": each.shape, "betti": each.betti, "strength": each.strength, "steps": step_entries(each.preparation)}
        | {name: getattr(each.settings, name) for name in ("max_dim", "landmarks", "threshold")}
        for each in evidence.attempts
    ]
    return dumps(
        {
            "format": FORMAT,
            "version": VERSION,
            "shape": finding.shape,
            "betti": finding.betti,
            "cup_length": finding.cup_length,
            "interval": interval,
            "agreement": finding.agreement,
            "p_value": finding.p_value,
            "preparation": step_entries(finding.preparation),
            **{
                name: getattr(evidence, name) for name in ("title", "points", "seed", "degree", "resamples", "shuffles")
            },
            "null": evidence.null,
            "betti_over_3": evidence.over_three,
            "steps_given": evidence.is_given,
            "tries": tries,
            "rows": finding.rows.tolist(),
            "result": result_document(finding.result),
        }
    )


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


def _attempt(entry: dict[str, Any]) -> Attempt:
    strength, threshold = (
        None if entry[key] is None else limits.real_number(key, entry[key], 0.0) for key in ("strength", "threshold")
    )
    landmarks = entry["landmarks"] if entry["landmarks"] == "all" else _count(entry["landmarks"])
    settings = Settings(_count(entry["max_dim"]), landmarks=landmarks, threshold=threshold)
    shape, betti = _one_of(entry["shape"], SHAPES), (_count(entry["betti"][0]), *map(_count, entry["betti"][1:]))
    return Attempt(preparation_from(entry["steps"]), settings, shape, betti, strength)


def _finding(document: dict[str, Any], title: str) -> Finding:
    points, seed, degree, resamples, shuffles = (
        _count(document[key], key) for key in ("points", "seed", "degree", "resamples", "shuffles")
    )
    attempts, null = tuple(map(_attempt, document["tries"])), _one_of(document["null"], get_args(Null))
    over_three = document["betti_over_3"] and tuple(map(_count, document["betti_over_3"]))
    is_given = document["steps_given"] is True
    finding = Finding(
        _one_of(document["shape"], SHAPES),
        result_from(document["result"], title),
        preparation_from(document["preparation"]),
        np.array([_count(row, "a row") for row in document["rows"]], np.int64),
        limits.real_number("agreement", document["agreement"], 0.0, 1.0),
        None if document["p_value"] is None else limits.real_number("p_value", document["p_value"], 0.0, 1.0),
        Evidence(title, points, seed, degree, attempts, resamples, over_three, shuffles, null, is_given),
    )
    if finding.betti != document["betti"] or (finding.shape is None) != (finding.interval is None):
        raise ValueError("its shape and Betti numbers are not those of its result")
    return finding
