"""A recording's rhythms in words."""

from cupviz import notation
from cupviz.identification.finding import Finding, evidence_of
from cupviz.identification.rhythms.evidence import RhythmEvidence
from cupviz.identification.rhythms.search import SHORTEST
from cupviz.identification.rhythms.spectrum import FEWEST_TURNS
from cupviz.prose import shapes

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "days": 86_400.0, "years": 31_557_600.0}
LARGEST = {"ms": 500, "s": 120, "min": 120, "h": 48, "days": 700}  # beyond which the next unit reads better
METHOD = (
    "It prewhitened the channels, took the periodograms of their leading principal components, and sought bands that "
    "rise above a smooth background, fitted by robust local regression in log-log."
)
OBSTACLES = {
    "short": f"The recording is too short for a rhythm, which needs samples at {SHORTEST} or more different times.",
    "constant": "The recording is constant, so it has no rhythm.",
    "gaps": "The recording is mostly gaps, and no rhythm was found in the rest.",
}


def time_unit(about: RhythmEvidence, rows: float) -> tuple[str, float]:
    """The unit in which so many rows read best, and the length of one row in it."""
    if about.unit not in SECONDS or about.unit == "years":
        if about.unit or about.time_column:
            return about.unit or f"units of {about.time_column}", about.step
        return "rows", 1.0
    step = about.step * SECONDS[about.unit]
    unit = next((unit for unit, most in LARGEST.items() if rows * step / SECONDS[unit] < most), "years")
    return unit, step / SECONDS[unit]


def duration(about: RhythmEvidence, rows: float) -> str:
    """So many rows as a time, such as "24.0 h"."""
    unit, step = time_unit(about, rows)
    return f"{rows * step:,.1f} {unit}" if rows * step >= 3 else f"{notation.number(rows * step, 3)} {unit}"


def rhythm_phrase(finding: Finding) -> str:
    """As in "two independent rhythms, of 24.0 h and 7.0 days (70 and 10 turns)". Empty if there are no rhythms."""
    if not (about := evidence_of(finding).rhythms) or not finding.periods:
        return ""
    count = len(finding.periods)
    what = shapes.spelled(count, "independent rhythm" if finding.cup_length > 1 else "rhythm")
    what += ", one after the other" * (count > 1 and finding.cup_length == 1)
    periods = shapes.listed([duration(about, period) for period in finding.periods])
    turns = shapes.listed([f"{turns:,.0f}" if turns >= 9.95 else f"{turns:.1f}" for turns in about.turns])
    return f"{what}, of {periods} ({'one turn' if turns == '1.0' else f'{turns} turns'})"


def _order_remark(finding: Finding, about: RhythmEvidence) -> str:
    why = {
        "times": f"column {about.time_column} gives their times",
        "series": "they are a series",
        "rows": "each is close to the one before",
        "asked": "they were declared to be in order, or given a step that needs this",
    }[about.order]
    used = " The samples were used at their own times, and not in windows." * bool(finding.periods)
    return f"The rows were taken as a recording in time, because {why}.{used}"


def _ring_remark(finding: Finding, about: RhythmEvidence) -> str:
    if about.lock:
        first, second = (duration(about, period) for period in about.lock.periods)
        ratio = ":".join(map(str, about.lock.ratio))
        return (
            f"The peaks at {first} and {second} are locked {ratio}. Together their phases have the ring of a circle, "
            "with no product, so they are one rhythm."
        )
    if finding.cup_length > 1:
        return "The product of the rhythms' loops is not 0: their phases meet in every combination, so none is locked."
    if finding.periods[1:]:
        return "The rhythms are not present together, so their loops have no product. An absent one has the angle 0."
    return ""


def _points_remark(finding: Finding, about: RhythmEvidence) -> str:
    if evidence_of(finding).is_given or about.obstacle:
        return ""
    strength, _, threshold = evidence_of(finding).calibration
    said = f"No peak of {FEWEST_TURNS} or more turns rises above the spectrum's background beyond chance"
    if about.is_judged_by_spectrum and strength > threshold:
        said = "The spectrum has a peak, but its phases make no circle"
    said += ", so the rows were also searched as unordered points."
    if about.passes is not None and about.passes < 3 and finding.shape:
        said += " They do not form one unbroken path, so a loop counts however seldom they go round it."
    return said


def strength_sentence(finding: Finding) -> str:
    """How the spectrum's peak compares with copies. Empty unless the finding's strength is that of a peak."""
    evidence = evidence_of(finding)
    strength, nulls, threshold = evidence.calibration
    if not (evidence.rhythms and evidence.rhythms.is_judged_by_spectrum and nulls):
        return ""
    stronger, which = sum(other >= strength for other in nulls), "weakest" if finding.periods[1:] else "best"
    return (
        f"The {which} peak of the spectrum has strength {strength:.1f}, and a rhythm needs more than {threshold:.1f}. "
        f"Of {len(nulls):,} copies with the same smooth spectrum, {stronger or 'none'} had a peak as strong: the false "
        f"alarm rate is {finding.false_alarm:.2g}{'' if stronger else ' or less'}."
    )


def recording_remarks(finding: Finding) -> list[str]:
    """That the rows were taken as a recording, and what its spectrum and its ring say."""
    if not (about := evidence_of(finding).rhythms):
        return []
    said = [_order_remark(finding, about), (_ring_remark if finding.periods else _points_remark)(finding, about)]
    if about.obstacle and finding.shape:
        said.append(OBSTACLES[about.obstacle])
    if about.other_periods:
        periods = shapes.listed([duration(about, period) for period in about.other_periods])
        said.append(f"The spectrum has further peaks, which this ring leaves out: at {periods}.")
    return said
