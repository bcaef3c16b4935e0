"""A finding as a paragraph for the methods section of a paper, with its references."""

from importlib.metadata import PackageNotFoundError, version

from cupviz.coordinates.unfolding import Unfolding
from cupviz.identification.finding import Finding, evidence_of
from cupviz.invariants.result import origin_of
from cupviz.notation import counted
from cupviz.preparation.filters import KeepDensest
from cupviz.prose import findings, rhythms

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


def _preparation(finding: Finding) -> list[str]:
    evidence, steps = evidence_of(finding), (finding.candidate or finding).preparation
    if not origin_of(finding.result).is_rips:
        return []
    if evidence.is_given:
        choice = "We chose the preparation by hand."
    elif (finding.candidate or finding).periods:
        choice = rhythms.METHOD
    elif evidence.trials:
        choice = f"Its automatic search ran {counted(len(evidence.trials), 'trial')} (seed {evidence.seed})."
    else:
        choice = ""
    if not (finding.shape or finding.candidate or evidence.is_given):
        return [choice]
    texts = [
        str(step).removesuffix(".")
        + f", by distance to a measure ({DISTANCE_TO_MEASURE})" * isinstance(step, KeepDensest)
        for step in steps
    ]
    listed = "; ".join(f"({number}) {text[0].lower()}{text[1:]}" for number, text in enumerate(texts, start=1))
    return [choice, f"The steps were: {listed}." if steps else "The data was used as it is."]


def _computation(finding: Finding) -> str:
    result = (drawn := finding.candidate or finding).result
    where = "the filtration"
    if origin_of(result).is_rips:
        where = f"the Vietoris-Rips filtration of {counted(len(drawn.rows), 'point')}"
        where += f" ({result.landmarks:,} farthest-point landmarks)" * origin_of(result).is_sampled
    return (
        f"Persistent cohomology and its cup products ({CUP_LENGTH}) were computed over Z/2, up to degree "
        f"{result.max_dim}, on {where}."
    )


def _outcome(finding: Finding) -> list[str]:
    claim, detail = findings.headline(finding)
    if finding.shape is None:
        return ["No shape was established.", detail, findings.candidate_sentence(finding)]
    facts = dict(findings.ring_rows(finding))
    ring = f"Its Betti numbers are {facts['Betti numbers']}, and its cup-length is {finding.cup_length}"
    return [f"The data {claim[0].lower()}{claim[1:]} {detail}", f"{ring}, on the scales {facts['Scales']}."]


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
        f"We analysed {findings.size(finding)} with the function identify of cupviz {_version()}.",
        *_preparation(finding),
        _computation(finding),
        *_outcome(finding),
        *rhythms.recording_remarks(finding),
        findings.false_alarm_sentence(finding),
        findings.agreement_sentence(finding),
        findings.shuffle_sentence(finding),
        *_coordinates(finding, unfolding),
    ]
    paragraph = " ".join(filter(None, sentences))
    cited = [reference for citation, reference in REFERENCES.items() if citation in paragraph]
    return "\n".join([paragraph, "", "References", *cited, ""])
