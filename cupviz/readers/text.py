"""Bytes as lines of text, and words as numbers."""

import codecs
import re
from collections.abc import Iterator

from cupviz.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE = re.compile(r"[^\n]*\n?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([,'’]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([.'’]\d{3})+(,\d+)?"),
}
UNIT = r"[A-Za-zµμÅΩ°%€$£][A-Za-zµμ°/²³]{0,7}(?:\^-?\d)?"  # as it follows a number
_FORTRAN = re.compile(r"[-+]?\d*\.\d*[dD][-+]?\d+")


def decode(data: bytes, is_whole: bool = True) -> tuple[str, tuple[str, ...]]:
    """Return the text, with \\n for every line end, and a note if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if encoding == "utf-8" and abs(even - odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(data, is_whole)
    except UnicodeError:
        text = data.decode("cp1252", errors="replace")
        notes = ("The text is not UTF-8, and was read as Windows-1252. That affects names, never numbers.",)
    text = text.rstrip("\x1a\x00")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text[:200_000]):
        line = 1 + text.count("\n", 0, control.start())
        raise InputError(
            f"Line {line} holds a control character, so this seems to be a binary file of a kind that cupviz does "
            "not read. Unpack it if it is an archive, or save the data as CSV, xlsx or .npy."
        )
    for old, new in (("\r\n", "\n"), ("\r", "\n"), ("\ufeff", ""), ("\u200b", ""), ("\xa0", " ")):
        text = text.replace(old, new) if old[0] in text else text
    return text, notes


def numbered_lines(text: str, comment: str = "") -> Iterator[tuple[int, str]]:
    """Yield the lines that hold something, counted from 1, up to the comment sign."""
    for number, match in enumerate(_LINE.finditer(text), start=1):
        line = (match[0].partition(comment)[0] if comment else match[0]).rstrip("\n")
        if line and not line.isspace():
            yield number, line


def to_number(word: str, decimal: str = ".") -> float | None:
    word = word.strip().replace("−", "-")
    if "_" in word or word.endswith(","):  # float() would take 1_0 for 10
        return None
    if _GROUPED[decimal].fullmatch(word):
        word = re.sub("['’.]" if decimal == "," else "['’,]", "", word)
    elif decimal == "," and "." in word:
        return None
    elif _FORTRAN.fullmatch(word):
        word = word.lower().replace("d", "e")
    try:
        return float(word.replace(decimal, "."))
    except ValueError:
        return None
