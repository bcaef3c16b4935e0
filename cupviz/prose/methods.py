"""A finding as a paragraph for the methods section of a paper, with its references."""

from importlib.metadata import PackageNotFoundError, version

from cupviz.coordinates.unfolding import Unfolding
from cupviz.identification.finding import Finding, evidence_of
from cupviz.invariants.result import origin_of
from cupviz.notation import counted
from cupviz.preparation.filters import KeepDensest
from cupviz.prose import findings, rhythms
from cupviz.prose.shapes import listed
from cupviz.spaces.image import Image
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.point_names import records_of
from cupviz.spaces.recording import recording_of

MOST_LISTED = 12  # columns
CUP_LENGTH, DISTANCE_TO_MEASURE = "Contessoto et al., 2022", "Chazal et al., 2011"
CIRCULAR, SPARSE_CIRCULAR, PROJECTIVE = "de Silva et al., 2011", "Perea, 2020", "Perea, 2018"
REFERENCES = {
    DISTANCE_TO_MEASURE: "Chazal, F., Cohen-Steiner, D. and Mérigot, Q. (2011). Geometric inference for probability "
    "measures. Foundations of Computational Mathematics 11, 733-751.",
    CUP_LENGTH: "Contessoto, M., Mémoli, F., Stefanou, A. and Zhou, L. (2022). Persistent cup-length. 38th "
    "International Symposium on Computational Geometry, LIPIcs 224, article 31.",
    CIRCULAR: "de Silva, V., Morozov, D. and Vejdemo-Johansson, M. (2011). Persistent cohomology and circular "
    "coordinates. Discrete & Computational Geometry 45, 737-759.",
    PROJECTIVE: "Perea, J. A. (2018). Multiscale projective coordinates via persistent cohomology of sparse "
    "filtrations. Discrete & Computational Geometry 59, 175-225.",
    SPARSE_CIRCULAR: "Perea, J. A. (2020). Sparse circular coordinates via principal Z-bundles. Topological Data "
    "Analysis, Abel Symposia 15, 435-458.",
}


def _version() -> str:
    try:
        return version("cupviz")
    except PackageNotFoundError:  # run from a checkout that is not installed
        return "(development version)"


def _data(finding: Finding) -> str:
    origin, size = origin_of(finding.result), findings.size(finding)
    if origin.is_rips or origin.filtration:
        return size
    return f"{'an image' if origin.image_shape else 'a complex'} of {size}"


def _columns(finding: Finding) -> str:
    """Say which of a table's columns were the coordinates, if they are few or not all."""
    data = evidence_of(finding).data
    if not isinstance(data, PointCloud) or not (used := recording_of(data).channels):
        return ""
    left_out = [name for name in records_of(data).columns if name not in used]
    for names, sentence in ((used, "It read {}."), (left_out, "It left out {}.")):
        if 0 < len(names) <= MOST_LISTED:
            return sentence.format(f"the column{'s' * (len(names) > 1)} {listed(list(names))}")
    return ""


def _preparation(finding: Finding) -> list[str]:
    evidence, steps = evidence_of(finding), (finding.candidate or finding).preparation
    if not origin_of(finding.result).is_rips:
        return []
    if evidence.is_given:
        choice = "We did not use its automatic search."
    elif (finding.candidate or finding).periods:
        choice = rhythms.METHOD
    elif evidence.trials:
        choice = f"Its automatic search ran {counted(len(evidence.trials), 'trial')} (seed {evidence.seed})."
    else:
        choice = ""
    if not (finding.shape or finding.candidate or evidence.is_given):
        return [choice]
    cited = f" (distance to a measure; {DISTANCE_TO_MEASURE})"
    texts = [str(step).removesuffix(".") + cited * isinstance(step, KeepDensest) for step in steps]
    numbered = "; ".join(f"({number}) {text[0].lower()}{text[1:]}" for number, text in enumerate(texts, start=1))
    return [choice, f"The steps were: {numbered}." if steps else "The data was used as it is."]


def _computation(finding: Finding) -> str:
    result, data = (drawn := finding.candidate or finding).result, evidence_of(finding).data
    where = f"the {origin_of(result).filtration or 'given'} filtration"
    if origin_of(result).image_shape:
        where = "the image's cubical filtration"
        if isinstance(data, Image):
            where += f", in which the {'high (light)' if data.superlevel else 'low (dark)'} values enter first"
    elif origin_of(result).is_rips:
        where = f"the Vietoris-Rips filtration of {counted(len(drawn.rows), 'point')}"
        where += f" ({result.landmarks:,} farthest-point landmarks)" * origin_of(result).is_sampled
    degree, further = evidence_of(drawn).degree, ""
    if drawn.shape and degree > result.max_dim:
        further = f" Another trial showed the same ring up to degree {degree}."
    return (
        f"Persistent cohomology and its cup products ({CUP_LENGTH}) were computed over Z/2, up to degree "
        f"{result.max_dim}, on {where}.{further}"
    )


def _outcome(finding: Finding) -> list[str]:
    claim, detail = findings.headline(finding)
    if finding.shape is None:
        return ["No shape was established.", detail, findings.candidate_sentence(finding)]
    facts = dict(findings.ring_rows(finding))
    ring = f"Its Betti numbers are {facts['Betti numbers']}, and its cup-length is {finding.cup_length}"
    data = "The prepared data" if finding.preparation else "The data"
    return [
        f"{data} {claim[0].lower()}{claim[1:]} {detail}",
        f"{ring}, on the scales {facts['Scales']}.",
        findings.field_remark(finding),
        *findings.step_remarks(finding),
    ]


def _coordinates(finding: Finding, unfolding: Unfolding | None) -> list[str]:
    said = []
    if (finding.candidate or finding).periods:
        said.append("The angles are the arguments of the analytic signals of the rhythms' bands.")
    elif unfolding and unfolding.classes:
        said.append(f"The angles are circular coordinates ({CIRCULAR}; {SPARSE_CIRCULAR}).")
    if unfolding and unfolding.projective is not None:
        said.append(f"A class without an angle was shown in projective coordinates ({PROJECTIVE}).")
    return said + findings.angle_sentences(finding.candidate or finding)


def methods_text(finding: Finding, unfolding: Unfolding | None = None) -> str:
    """The paragraph: the version, the steps, the computation, the result, the tests and the angles. Then references."""
    sentences = [
        f"We analysed {_data(finding)} with the function identify of cupviz {_version()}.",
        _columns(finding),
        *_preparation(finding),
        _computation(finding),
        *_outcome(finding),
        *rhythms.recording_remarks(finding),
        findings.strength_remark(finding),
        findings.false_alarm_sentence(finding),
        findings.agreement_sentence(finding),
        findings.shuffle_sentence(finding),
        *_coordinates(finding, unfolding),
    ]
    paragraph = " ".join(filter(None, sentences))
    cited = [reference for citation, reference in REFERENCES.items() if citation in paragraph]
    return "\n".join([paragraph, "", "References", *cited, ""])
