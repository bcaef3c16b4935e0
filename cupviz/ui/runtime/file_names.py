"""The names of downloads, which come from the input's own."""

import re
import unicodedata

from cupviz.comparison import Comparison
from cupviz.coordinates.unfolding import Unfolding
from cupviz.identification.finding import Finding
from cupviz.invariants.result import Result, origin_of
from cupviz.spaces.space import Space, description_of

LONGEST = 60  # characters of one title
_EXTENSIONS = re.compile(r"(\.[A-Za-z]\w*|\.7z)+(?=$|,)")


def _slug(text: str) -> str:
    return re.sub(r"\W+", "-", unicodedata.normalize("NFKC", text).lower())[:LONGEST].strip("-")


def _name(subject: object) -> str:
    if isinstance(subject, Comparison):
        return "-vs-".join(map(_name, subject.results))
    if isinstance(subject, Unfolding | Finding):
        return _name(subject.result)
    if isinstance(subject, Result):
        title = origin_of(subject).title
    else:
        title = description_of(subject).title if isinstance(subject, Space) else ""
    return _slug(_EXTENSIONS.sub("", title)) or "cupviz"


def file_stem(subject: object, what: str) -> str:
    """Name a download, as in cells-barcode for the barcode of cells.csv."""
    return f"{_name(subject)}-{_slug(what)}"
