"""Findings in words. Nothing here is "proved": a finding is statistical evidence about prepared points."""

from collections.abc import Sequence

from cupviz import notation
from cupviz.identification.angles import ColumnMatch
from cupviz.identification.calibration import FEWEST_ROWS
from cupviz.identification.conclusion import FEWEST_POINTS
from cupviz.identification.finding import Finding, TrialRecord, evidence_of
from cupviz.identification.rhythms.spectrum import FEWEST_TURNS
from cupviz.identification.trials import first_filter
from cupviz.invariants.result import origin_of, ring_of
from cupviz.invariants.shape_names import RingType, ring_type
from cupviz.notation import counted
from cupviz.preparation.projections import RoundestPlanes
from cupviz.prose import rhythms, shapes
from cupviz.prose.overview import aligned
from cupviz.prose.summary import Statement
from cupviz.spaces.image import size_in_words
from cupviz.spaces.metric import DistanceMatrix, PointCloud, is_sparse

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
    "weak": "That is below the threshold for a name, which few data sets without a shape reach.",
    "few-points": f"A shape is named only from {FEWEST_POINTS} points on.",
    "filtered": "It shows only after cleaning, which can turn the dense part of a surface into a ring.",
    "gap": "It closes only across a gap in the data, as an arc, a spiral or a row of clusters would.",
    "contested": "There are signs of a richer ring, so this one may be only a part of the shape.",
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


def _pieces(finding: Finding) -> str:
    return f" in {shapes.spelled(finding.betti[0], 'separate piece')}" * (finding.betti[0] > 1)


def headline(finding: Finding) -> Statement:
    evidence, ring, significant = evidence_of(finding), ring_of(finding.result), evidence_of(finding).ring
    if finding.shape is None:
        if evidence.over_three and evidence.over_three[1:]:
            found = shapes.classes(RingType(evidence.over_three[1:], 1, False, False))
            return Statement("Nothing stands out over Z/2.", f"Over Z/3 alone it has {found}.")
        if not origin_of(finding.result).is_rips:
            return Statement("Nothing stands out.", "There is no long-lived loop or void.")
        if evidence.rhythms and evidence.rhythms.obstacle and evidence.points >= FEWEST_POINTS:
            return Statement("Nothing stands out.", rhythms.OBSTACLES[evidence.rhythms.obstacle])
        if evidence.points < FEWEST_POINTS:
            return Statement("Nothing stands out.", "There are too few points.")
        clusters = f"The points fall into {shapes.spelled(finding.betti[0], 'cluster')}. " * (finding.betti[0] > 1)
        tries = "after these steps" if evidence.is_given else f"in {counted(len(evidence.trials), 'trial')}"
        return Statement("Nothing stands out.", f"{clusters}No loop or void was found consistently {tries}.")
    is_open = (evidence.degree < 3 and finding.shape not in ("torus", "klein-bottle", "surface")) or evidence.degree < 2
    cap = f" up to degree {evidence.degree}" if is_open and not origin_of(finding.result).is_whole_ring else ""
    has = "Not established, but may have" if evidence.shortfall else "Has"
    name = None if finding.shape == "other" else shapes.ring_name(ring, significant)
    if name is None:
        claim, parts = (
            f"{has} a ring that cupviz has no name for{cap}:",
            shapes.contents(significant.kind, None) + _pieces(finding),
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
    ring, strength = evidence_of(candidate).ring, evidence_of(candidate).calibration.strength
    name = shapes.name(ring.kind, candidate.shape) if candidate.betti[0] == 1 else None
    name = name or shapes.classes(ring.kind) + _pieces(candidate)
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
    stronger, points = sum(other >= strength for other in nulls), evidence_of(finding).points
    ring = "ring" if finding.shape else "best ring" + " over Z/2" * bool(evidence_of(finding).over_three)
    like = " and size" if points >= FEWEST_ROWS else f", with about {FEWEST_ROWS} rows and"
    return (
        f"The {ring} has strength {strength:.2f}, and the threshold is "
        f"{threshold:.2f}. Of {len(nulls):,} simulated data sets of this kind{like} without a shape, "
        f"{stronger or 'none'} got a ring as strong: the false alarm rate is {finding.false_alarm:.2g}"
        f"{'' if stronger else ' or less'}."
    )


def agreement_sentence(finding: Finding) -> str:
    """In how many resamples the ring shows again. A candidate's count is given only if it is low, as a warning."""
    drawn, what = finding.candidate or finding, "candidate" if finding.candidate else "ring"
    total, is_rare = evidence_of(drawn).resamples, drawn.agreement < MAJORITY
    if not (drawn.shape and total) or (finding.candidate and not is_rare):
        return ""
    few = " So it depends on which points were drawn." * is_rare
    return f"The {what} shows again in {round(drawn.agreement * total)} of {counted(total, 'resample')}.{few}"


def _column_match(column: ColumnMatch) -> str:
    name = notation.column_title(column.name)
    return f"{name} ({column.share:.0%}{'' if column.is_used else ', not analysed'})"


def angle_sentences(finding: Finding) -> list[str]:
    """For each angle, the columns that follow it and how far it moves between resamples."""
    angles, said = evidence_of(finding).angles, []
    for number, angle in enumerate(angles, start=1):
        facts = []
        if angle.columns:
            facts.append(f"explains the variance of {shapes.listed(list(map(_column_match, angle.columns)))}")
        elif isinstance(evidence_of(finding).data, PointCloud):
            facts.append("explains no single column")
        if angle.movement is not None:
            facts.append(f"moves by about {max(angle.movement, 1):.0f}° between resamples")
        if facts:
            said.append(f"{f'Angle {number}' if angles[1:] else 'The angle'} {'. It '.join(facts)}.")
    return said


def rival_readings(finding: Finding) -> str:
    rivals = [
        f"{short_name(rival.shape, rival.betti)} in {counted(rival.tries, 'trial')}"
        for rival in finding.rivals[:MOST_RIVALS]
    ]
    others = ["rarer ones"] * (len(finding.rivals) > MOST_RIVALS)
    title = "Rival readings" if finding.shape else "Single trials showed"
    return f"{title}: {shapes.listed(rivals + others)}." if rivals else ""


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
        said.append(rival_readings(finding) + f" {why}" * bool(finding.shape))
    return said


def step_remarks(finding: Finding) -> list[str]:
    """What the steps may have done to a ring that was named."""
    evidence, said = evidence_of(finding), []
    if evidence.is_given and finding.preparation:
        said.append("The steps were chosen by hand. No figure allows for other steps that were tried before them.")
    if finding.cup_length == 1 and first_filter(tuple(finding.preparation)) is not None:
        said.append(
            "Sparse regions were set aside, with any part of the shape that is as sparse. That can make a hole."
        )
    if any(isinstance(step, RoundestPlanes) for step in finding.preparation):
        said.append("The ring lies behind other variation, which was left out. That may have a shape of its own.")
    return said


def field_remark(finding: Finding) -> str:
    """How a ring that was named over Z/2 looks over Z/3."""
    evidence = evidence_of(finding)
    if not evidence.over_three:
        return "The ring over Z/3 could not be computed, so the name is not checked there."
    named = shapes.ring_name(ring_of(finding.result), evidence.ring)
    verdict = ", as that name demands" if finding.shape != "other" else ""
    if named and finding.shape == "other" and evidence.degree > 1:
        verdict = f", which rules out {named}"
    return f"Over Z/3 the Betti numbers are {_numbers(evidence.over_three)}{verdict}."


def strength_remark(finding: Finding) -> str:
    """Say what the strength of a ring is. It is empty where no such strength is given."""
    if rhythms.strength_sentence(finding) or not false_alarm_sentence(finding):
        return ""
    discount = ", less a discount for steps that could have made it" * bool((finding.candidate or finding).preparation)
    return f"A ring's strength measures how far its bars outlast all the others{discount}."


def _torsion_remarks(finding: Finding) -> list[str]:
    """Say how to see a ring that only Z/3 shows, and why one that is strong enough over Z/2 was not named."""
    strength, _, threshold = evidence_of(finding).calibration
    part = "The ring over Z/2 may be only a part of the ring over Z/3, so it gets no name." * (strength >= threshold)
    return [part, "To see the ring over Z/3, analyse the same points with the field 3."]


def _presentation(finding: Finding) -> str:
    """The generators and relations of a ring that has no name."""
    if finding.shape != "other":
        return ""
    top = None if origin_of(finding.result).is_whole_ring else finding.result.max_dim
    return shapes.generators_and_relations(ring_of(finding.result), evidence_of(finding).ring.bars, top)


def remarks(finding: Finding) -> list[str]:
    """What the finding rests on, and how far it goes."""
    said = [candidate_sentence(finding), *rhythms.recording_remarks(finding), false_alarm_sentence(finding)]
    said += [strength_remark(finding), agreement_sentence(finding)]
    said += [*angle_sentences(finding.candidate or finding), _presentation(finding), *_trial_remarks(finding)]
    if finding.shape:
        said += [*step_remarks(finding), field_remark(finding)]
    elif evidence_of(finding).over_three and origin_of(finding.result).is_rips:
        said += _torsion_remarks(finding)
    said.append(shuffle_sentence(finding))
    if not origin_of(finding.result).is_rips:
        what = "An image" if origin_of(finding.result).image_shape else "A complex"
        said.append(f"{what} is read as it is, noise included, so there is no false alarm rate or other test.")
    elif finding.shape is None and not evidence_of(finding).over_three:
        said.append("There may still be a shape that is too thinly sampled, or too small beside the noise.")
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
    if isinstance(data, DistanceMatrix):
        graph, matrix = f"a graph of {len(data):,} vertices", f"the distances between {counted(len(data), 'point')}"
        return graph if is_sparse(data) else matrix
    periods = (finding.candidate or finding).periods
    if isinstance(data, PointCloud) and evidence_of(finding).rhythms and (periods or data.points.shape[1] == 1):
        return f"{counted(len(data), 'sample')} of {counted(data.points.shape[1], 'channel')}"
    within = f" in {counted(data.points.shape[1], 'dimension')}" if isinstance(data, PointCloud) else ""
    return counted(evidence_of(finding).points, "point") + within


def _kept(finding: Finding) -> str:
    points = evidence_of(finding).points
    return (
        f"{len(finding.rows):,} of {points:,} rows" if len(finding.rows) < points else f"all {len(finding.rows):,} rows"
    )


def ring_rows(finding: Finding) -> list[tuple[str, str]]:
    rows = [("Betti numbers", f"{_numbers(finding.betti)} (over Z/2)"), ("Cup-length", str(finding.cup_length))]
    if finding.interval:
        start, end = finding.interval
        is_cut = end == finding.result.threshold
        rows.append(("Scales", notation.interval(start, float("inf") if is_cut else end, finding.result.threshold)))
    return rows


def finding_rows(finding: Finding) -> list[tuple[str, str]]:
    """List the ring's figures, and the steps that show it or the candidate."""
    drawn, title = finding.candidate or finding, "Candidate's step" if finding.candidate else "Step"
    steps = [(f"{title} {number}", str(step)) for number, step in enumerate(drawn.preparation, start=1)]
    if origin_of(drawn.result).is_rips:
        steps = steps or [(f"{title}s", "None: the data as it is.")]
        steps.append(("Used", f"{_kept(drawn)}, through {counted(drawn.result.landmarks, 'landmark')}"))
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
