"""Findings in words. Nothing here is "proved": a finding is statistical evidence about prepared points."""

from collections.abc import Sequence

from cupviz import notation
from cupviz.identification.angles import ColumnMatch
from cupviz.identification.conclusion import FEWEST_POINTS
from cupviz.identification.finding import Finding, TrialRecord, evidence_of
from cupviz.identification.rhythms.spectrum import FEWEST_TURNS
from cupviz.invariants.result import origin_of, ring_of
from cupviz.invariants.shape_names import RingType, ring_type
from cupviz.notation import counted
from cupviz.preparation.filters import DropSparse, KeepDensest
from cupviz.preparation.projections import RoundestPlanes
from cupviz.prose import rhythms, shapes
from cupviz.prose.overview import aligned
from cupviz.prose.summary import Statement
from cupviz.spaces.image import size_in_words
from cupviz.spaces.metric import PointCloud

NULLS = {
    "columns": "each column is shuffled on its own: so the null is that the columns are independent",
    "shifts": "each column is shifted in time on its own: so the null is that the columns are independent signals",
    "samples": "the samples are put in random order: so the null is that they do not depend on time",
    "distances": "the distances are dealt out to the pairs at random: so the null is that they have no geometry",
    "edges": "the edges are rewired at random, and each vertex keeps about as many: so the null is a random graph",
    "spectrum": "the samples are noise with the same smooth spectrum, values and times: so the null is no rhythm",
}
MOST_RIVALS = 3
MAJORITY = 0.5  # of the resamples
SHORTFALLS = {
    "weak": "Data without a shape gets a ring this strong too often.",
    "few-points": f"Fewer than {FEWEST_POINTS} points cannot be told from chance.",
    "filtered": "It shows only after heavy filtering, which can create false holes.",
    "gap": "It closes only across a gap in the data, as an arc, a spiral or a row of clusters would.",
    "contested": "A richer ring nearly stands out too, so this one may be only a part of the shape.",
    "one-turn": "The path goes round only once or twice, and a path that wanders can do that by chance.",
    "few-turns": f"It goes round fewer than {FEWEST_TURNS} times, and a path that wanders can do that by chance.",
    "no-peak": "Noise with the same smooth spectrum has a peak this strong too often.",
}


def _numbers(betti: Sequence[int]) -> str:
    return ", ".join(map(str, betti))


def short_name(shape: str | None, betti: Sequence[int]) -> str:
    """For a table's cell. A name that does not fix the Betti numbers comes with them."""
    if shape is None:
        return "nothing"
    name = shapes.NAMES.get(shape, shape).removeprefix("a ")
    return name if shape in shapes.NAMES and betti[0] == 1 else f"{name} ({_numbers(betti)})"


def headline(finding: Finding) -> Statement:
    evidence, ring, significant = evidence_of(finding), ring_of(finding.result), evidence_of(finding).ring
    if finding.shape is None:
        if evidence.over_three and evidence.over_three[1:]:
            found = shapes.classes(RingType(evidence.over_three[1:], 1, False, False))
            return Statement(
                "Nothing stands out over Z/2.", f"Over Z/3 alone it has {found}. Analyse it with the field 3."
            )
        if not origin_of(finding.result).is_rips:
            return Statement("Nothing stands out.", "This complex has no long-lived loop or void.")
        if evidence.rhythms and evidence.rhythms.obstacle and evidence.points >= FEWEST_POINTS:
            return Statement("Nothing stands out.", rhythms.OBSTACLES[evidence.rhythms.obstacle])
        if evidence.points < FEWEST_POINTS:
            return Statement("Nothing stands out.", f"Fewer than {FEWEST_POINTS} points cannot be told from chance.")
        clusters = f"The points fall into {shapes.spelled(finding.betti[0], 'cluster')}. " * (finding.betti[0] > 1)
        tries = "after these steps" if evidence.is_given else f"in {counted(len(evidence.trials), 'trial')}"
        return Statement("Nothing stands out.", f"{clusters}No loop or void was found consistently {tries}.")
    is_open = (evidence.degree < 3 and finding.shape not in ("torus", "klein-bottle", "surface")) or evidence.degree < 2
    cap = f" up to degree {evidence.degree}" if is_open and not origin_of(finding.result).is_whole_ring else ""
    has = "Not established, but may have" if evidence.shortfall else "Has"
    name = None if finding.shape == "other" else shapes.ring_name(ring, significant)
    if name is None:
        apart = f" in {shapes.spelled(finding.betti[0], 'separate piece')}" * (finding.betti[0] > 1)
        claim, parts = (
            f"{has} a ring that cupviz has no name for{cap}:",
            shapes.contents(significant.kind, None) + apart,
        )
    else:
        claim, parts = f"{has} {name}{cap}:", shapes.contents(ring_type(ring, significant.components[0]), finding.shape)
    if phrase := rhythms.rhythm_phrase(finding):
        return Statement(claim.replace(cap, ""), f"{phrase}.")  # phases lie in a torus, which has no other classes
    return Statement(claim, f"{parts}.")


def candidate_sentence(finding: Finding) -> str:
    """Where nothing is named: the best ring that fell short, and why it did. It is empty if there is none."""
    if (candidate := finding.candidate) is None or (shortfall := evidence_of(candidate).shortfall) is None:
        return ""
    name, strength = short_name(candidate.shape, candidate.betti), evidence_of(candidate).calibration.strength
    what = rhythms.rhythm_phrase(candidate)
    # The strength of a path is that of its spectrum, which says nothing of a loop that it made once.
    what = f"{name}, as {what}" if what else name + f", of strength {strength:.2f}" * (shortfall != "one-turn")
    return f"Best candidate, not established: {what}. {SHORTFALLS[shortfall]}"


def false_alarm_sentence(finding: Finding) -> str:
    """How the strength compares with shapeless data. It is empty where no such comparison was made."""
    strength, nulls, threshold = evidence_of(finding).calibration
    if sentence := rhythms.strength_sentence(finding):
        return sentence
    if not nulls or not strength:
        return ""
    stronger = sum(other >= strength for other in nulls)
    return (
        f"The {'' if finding.shape else 'best '}ring has strength {strength:.2f}, and a name needs {threshold:.2f}. Of "
        f"{len(nulls):,} simulated data sets of this kind and size without a shape, {stronger or 'none'} got a ring as "
        f"strong: the false alarm rate is {finding.false_alarm:.2g}{'' if stronger else ' or less'}."
    )


def agreement_sentence(finding: Finding) -> str:
    """In how many resamples a named ring shows again. It is empty where nothing is named or resampled."""
    total = evidence_of(finding).resamples
    if not (finding.shape and total):
        return ""
    few = " So it depends on which points were drawn." * (finding.agreement < MAJORITY)
    return f"The ring shows again in {round(finding.agreement * total)} of {counted(total, 'resample')}.{few}"


def _column_match(column: ColumnMatch) -> str:
    name = f"column {column.name}" if column.name.isdecimal() else column.name
    return f"{name} ({column.share:.0%}{'' if column.is_used else ', not analysed'})"


def angle_sentences(finding: Finding) -> list[str]:
    """For each angle, the columns that follow it and how far it moves between resamples."""
    angles, said = evidence_of(finding).angles, []
    for number, angle in enumerate(angles, start=1):
        columns = list(map(_column_match, angle.columns))
        follows = f"explains the variance of {shapes.listed(columns)}" if columns else "explains no single column"
        moves = "" if angle.movement is None else f" It moves by about {max(angle.movement, 1):.0f}° between resamples."
        said.append(f"{f'Angle {number}' if angles[1:] else 'The angle'} {follows}.{moves}")
    return said


def rival_readings(finding: Finding) -> str:
    rivals = [
        f"{short_name(rival.shape, rival.betti)} in {counted(rival.tries, 'trial')}"
        for rival in finding.rivals[:MOST_RIVALS]
    ]
    others = ["rarer ones"] * (len(finding.rivals) > MOST_RIVALS)
    return f"Rival readings: {shapes.listed(rivals + others)}." if rivals else ""


def shuffle_sentence(finding: Finding) -> str:
    """The p-value, and what it is a test of. It is empty if no copies were shuffled."""
    evidence = evidence_of(finding)
    if finding.p_value is None or not evidence.null:
        return ""
    what = "These steps were" if evidence.is_given else "The whole search was"
    null = f"{what} run again on {counted(evidence.shuffles, 'copy', 'copies')} in which {NULLS[evidence.null]}."
    least = " That is the least that so many can give." * (finding.p_value <= 1 / (1 + evidence.shuffles))
    return f"p = {notation.number(finding.p_value, 2)}. {null}{least}"


def _trial_remarks(finding: Finding) -> list[str]:
    """How the trials of a search agree. Steps that the user chose, and a few points, have no vote to report."""
    evidence, said = evidence_of(finding), []
    if evidence.is_given or finding.periods or evidence.points < FEWEST_POINTS:
        return []
    same = [each for each in evidence.trials if (each.shape, list(each.betti)) == (finding.shape, finding.betti)]
    if same and finding.shape:
        said.append(f"This ring stood out in {len(same)} of {counted(len(evidence.trials), 'trial')}.")
    if finding.rivals:
        why = "A ring with products, or with more classes, wins: filtering and noise hide classes, and seldom add them."
        said.append(f"{rival_readings(finding)} {why if finding.shape else 'None of them was established.'}")
    return said


def _step_remarks(finding: Finding) -> list[str]:
    """What the steps may have done to a ring that was named."""
    evidence, said = evidence_of(finding), []
    if evidence.is_given and finding.preparation:
        said.append("You chose these steps. No figure here allows for other steps that you tried before them.")
    if finding.cup_length == 1 and any(isinstance(step, DropSparse | KeepDensest) for step in finding.preparation):
        said.append(
            "Sparse regions were set aside, with any part of the shape that is as sparse. That can make a hole."
        )
    if any(isinstance(step, RoundestPlanes) for step in finding.preparation):
        said.append("The ring lies behind other variation, which was left out. That may have a shape of its own.")
    return said


def _field_remark(finding: Finding) -> str:
    """How a ring that was named over Z/2 looks over Z/3."""
    evidence = evidence_of(finding)
    if not evidence.over_three:
        return "The ring over Z/3 could not be computed, so the name is not checked there."
    named = shapes.ring_name(ring_of(finding.result), evidence.ring)
    verdict = ", as that name demands" if finding.shape != "other" else ""
    if named and finding.shape == "other" and evidence.degree > 1:
        verdict = f", which rules out {named}"
    return f"Over Z/3 the Betti numbers are {_numbers(evidence.over_three)}{verdict}."


def _presentation(finding: Finding) -> str:
    """The generators and relations of a ring that has no name."""
    if finding.shape != "other":
        return ""
    top = None if origin_of(finding.result).is_whole_ring else finding.result.max_dim
    return shapes.generators_and_relations(ring_of(finding.result), evidence_of(finding).ring.bars, top)


def remarks(finding: Finding) -> list[str]:
    """What the finding rests on, and how far it goes."""
    said = [candidate_sentence(finding), *rhythms.recording_remarks(finding), false_alarm_sentence(finding)]
    said.append(agreement_sentence(finding))
    said += [*angle_sentences(finding.candidate or finding), _presentation(finding), *_trial_remarks(finding)]
    if finding.shape:
        said += [*_step_remarks(finding), _field_remark(finding)]
    said.append(shuffle_sentence(finding))
    if not origin_of(finding.result).is_rips:
        said.append("A complex is read as it is, with no preparation, resample or shuffle.")
    elif finding.shape is None:
        said.append("That does not rule a shape out: it may be too thinly sampled, or too small beside the noise.")
    elif finding.preparation:
        said.append("The ring is that of the prepared points. This is evidence, not proof.")
    if finding.shape:
        said.append(f"Degrees up to {evidence_of(finding).degree} were looked at. Different spaces can share a ring.")
    return list(filter(None, said))


def size(finding: Finding) -> str:
    data = evidence_of(finding).data
    if shape := origin_of(finding.result).image_shape:
        return size_in_words(shape)
    if not origin_of(finding.result).is_rips:
        return counted(evidence_of(finding).points, "vertex", "vertices")
    if isinstance(data, PointCloud) and evidence_of(finding).rhythms and (finding.periods or data.points.shape[1] == 1):
        return f"{counted(len(data), 'sample')} of {counted(data.points.shape[1], 'channel')}"
    within = f" in {counted(data.points.shape[1], 'dimension')}" if isinstance(data, PointCloud) else ""
    return counted(evidence_of(finding).points, "point") + within


def _kept(finding: Finding) -> str:
    points = evidence_of(finding).points
    return (
        f"{len(finding.rows):,} of {points:,} rows" if len(finding.rows) < points else f"all {len(finding.rows):,} rows"
    )


def ring_rows(finding: Finding) -> list[tuple[str, str]]:
    rows = [("Betti numbers", f"{_numbers(finding.betti)} over Z/2"), ("Cup-length", str(finding.cup_length))]
    if finding.interval:
        start, end = finding.interval
        is_cut = end == finding.result.threshold
        rows.append(("Scales", notation.interval(start, float("inf") if is_cut else end, finding.result.threshold)))
    return rows


def finding_rows(finding: Finding) -> list[tuple[str, str]]:
    steps = [(f"Step {number}", str(step)) for number, step in enumerate(finding.preparation, start=1)]
    if origin_of(finding.result).is_rips:
        steps = steps or [("Steps", "None: the data as it is.")]
        steps.append(("Used", f"{_kept(finding)}, through {counted(finding.result.landmarks, 'landmark')}"))
    return ring_rows(finding) + steps


def trial_method(trial: TrialRecord) -> str:
    settings = trial.settings
    if (settings.max_dim or 0) < 3 and settings.threshold is None:
        return str(trial.preparation)
    cut = "" if settings.threshold is None else f" and scale {notation.number(settings.threshold)}"
    look = f"A closer look, with {settings.landmarks} landmarks up to degree {settings.max_dim}{cut}."
    return f"{trial.preparation} {look}"


def finding_text(finding: Finding) -> str:
    title = f"{evidence_of(finding).title}\n"
    return "\n".join(
        [title, str(headline(finding)), "", *aligned(finding_rows(finding)), "", *remarks(finding)]
    ).strip()
