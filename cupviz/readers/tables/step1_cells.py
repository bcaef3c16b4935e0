"""Step 1: Arrow and `csv` cut text into cells. They stay text, and no row is lost but the empty ones."""

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.tables.arrow_strings import Strings, matches, put, strings, take, to_numpy
from cupviz.readers.text import UNIT, to_number

_COMMENT_SIGN = r"^\s*(#|%|//)"
_SHIELD = "\x1f"  # stands for a separator that does not separate
_IN_BRACKETS = r"^\s*[(\[{]([^()\[\]{}]*)[)\]}][,;]?\s*$"
_OPENED = r"\s*[(\[{][^()\[\]{}]*([)\]}][,;]?\s*)?$"  # a sample's lines are cut short
_MATLAB = re.compile(r"(\s*)(?:\w+ *= *)?\[([^\[\]]*)\];?\s*")


@dataclass(frozen=True, eq=False)
class Cells:
    texts: Strings  # row after row, and then one empty cell
    starts: np.ndarray  # (rows,) where each row starts in `texts`
    lengths: np.ndarray  # (rows,) how many cells it has
    lines: np.ndarray  # (rows,) where it stands in the file
    commented: np.ndarray  # (rows,) whether it starts as a comment does
    unit: str = "line"
    stored: np.ndarray | None = None  # of `texts`: those that a workbook holds as numbers, whatever its decimal mark

    def column(self, column: int, rows: np.ndarray) -> Strings:
        return take(self.texts, np.where(column < self.lengths[rows], self.starts[rows] + column, len(self.texts) - 1))

    def row(self, row: int) -> list[str]:
        return self.texts[self.starts[row] : self.starts[row] + self.lengths[row]].to_pylist()


def check_size(rows: int, width: int) -> None:
    if rows > limits.POINTS or rows * width > limits.UNPACKED_BYTES // 8:
        raise InputError(
            f"The table is past the limit of {limits.POINTS:,} rows or {limits.UNPACKED_BYTES // 8:,} cells. Give a "
            "sample of it."
        )


def cells_of_rows(rows: Iterable[tuple[int, Sequence[object]]], unit: str = "line") -> Cells:
    """Collect rows that another library has cut, each with its place in the file."""
    texts, stored, lengths, lines = list[str](), list[bool](), [], []
    for line, cells in rows:
        if any(written := ["" if cell is None else str(cell).strip() for cell in cells]):
            texts += written
            stored += [isinstance(cell, float) for cell in cells]
            lengths.append(len(cells))
            lines.append(line)
            check_size(len(lines) - 100, len(cells))
    sizes, unsigned = np.array(lengths, int), np.zeros(len(lines), bool)
    return Cells(
        strings([*texts, ""]),
        sizes.cumsum() - sizes,
        sizes,
        np.array(lines),
        unsigned,
        unit,
        np.array([*stored, False]),
    )


def cut_line(line: str, separator: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            line = line.strip().replace("\t", " ") if separator == " " else line
            return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]


def _digits(cell: str, marks: str) -> int:
    """Count the digits of a cell, if it is a number under one of the decimal marks."""
    bare = re.sub(rf"(?<=\d) ?{UNIT}$|(?<=\d) (?=\d{{3}}\b)", "", cell)
    return sum(map(str.isdigit, bare)) if any(to_number(bare, mark) is not None for mark in marks) else 0


def _are_spaces_in_names(sample: list[str], numbered: list[str], separator: str) -> bool:
    """Whether, between tabs or semicolons, spaces belong to names such as "cell 12" and do not separate numbers."""
    cells = (cell for line in sample for cell in cut_line(line, separator))
    is_spaced = any(re.fullmatch(r"[-+\d.,eE]+( +[-+\d.,eE]+)+", cell) for cell in cells)
    header = next((line for line in reversed(sample[:5]) if not re.search(r"\d", line)), "")
    is_headed = separator in header and len(header.split()) < max(len(line.split()) for line in numbered)
    is_even = len({line.count(separator) for line in sample}) == 1
    return all(separator in line for line in sample[-20:]) and (not is_spaced or (is_headed and is_even))


def _possible_separators(sample: list[str], numbered: list[str], has_decimal_commas: bool) -> list[str]:
    """List those that most lines with digits have. Spaces, which names hold too, come last."""
    signs = "\t;|" if has_decimal_commas else "\t;,|"
    found = [each for each in signs if 2 * sum(each in line for line in numbered) >= len(numbered)]
    return found if any(_are_spaces_in_names(sample, numbered, s) for s in found if s in "\t;") else [*found, " "]


def _are_commas_decimal(sample: list[str], numbered: list[str]) -> bool:
    """Whether lines without decimal points are one column with decimal commas. No whole number is written 05."""
    padded = next(filter(re.compile(r"\d,0\d+(,|$)").search, sample), None)
    if not padded or any(re.search(r"\.\d", line) for line in numbered):
        return False
    if any(line.count(",") > 1 for line in numbered):
        raise InputError(
            f"In {padded!r:.40}, commas seem to be both separators and decimal marks. Save the file with "
            "semicolons between the columns. If these are whole numbers, set decimal to '.' (--decimal .).",
            "decimal",
            (".",),
        )
    return True


def separator_of(sample: list[str], decimal: str | None) -> str:
    """Choose the separator under which the most digits are part of numbers."""
    numbered, is_quoted = [line for line in sample if re.search(r"\d", line)] or sample, '"' in "".join(sample)
    possible = _possible_separators(sample, numbered, decimal == "," and not is_quoted)

    def digits(separator: str) -> int:
        marks = "." if separator == "," and not is_quoted else ".,"  # quotes let a decimal comma stand between commas
        return sum(_digits(cell, decimal or marks) for line in sample for cell in cut_line(line, separator))

    separator = max(possible, key=digits)
    is_doubtful = separator == "," and not decimal and not is_quoted
    return ";" if is_doubtful and _are_commas_decimal(sample, numbered) else separator


def _sample(lines: Strings, rows: np.ndarray) -> list[str]:
    """Pick the first 40 of some lines, and others from all over the file."""
    chosen = np.union1d(rows[:40], rows[np.linspace(0, len(rows) - 1, 120).astype(int)])
    return [line for line in pc.utf8_slice_codeunits(take(lines, chosen), 0, 600).to_pylist() if line.strip(" \t,;")]


def _with_whole_quotes(lines: Strings) -> Strings:
    """Join the lines of each quoted cell that holds line breaks. Empty lines keep the numbering."""
    joined: dict[int, str] = {}
    for first, last in pairwise(np.flatnonzero(to_numpy(pc.count_substring(lines, '"'), np.int64) % 2).tolist()):
        parts = lines[first : min(last, first + 20) + 1].to_pylist()
        opens, closes = re.search(r'(^|[,;\t])"([^"]|"")*$', parts[0]), re.match(r'([^"]|"")*"([,;\t]|$)', parts[-1])
        if first not in joined and opens and closes:
            joined |= dict.fromkeys(range(first, last + 1), "") | {first: " ".join(parts)}
    return put(lines, np.array(list(joined), int), strings(list(joined.values())))


def _unwrapped(lines: Strings) -> Strings:
    """Put side by side the blocks of columns in which R and pandas print a wide table, under indented headers."""
    if not matches(lines[:20], indent := r"^\s\s+\S").any():
        return lines
    indented = matches(lines, indent)
    heads = np.flatnonzero(indented & ~np.roll(indented, -1))
    if not 1 < len(heads) < len(lines) / 2:
        return lines
    texts = [line.removesuffix("\\") for line in lines.to_pylist()]
    blocks = [[i for i in range(*span) if texts[i].strip()] for span in pairwise([*heads.tolist(), len(texts)])]
    names = [[texts[i].split()[0] for i in block[1:]] for block in blocks]
    if any(each != names[0] for each in names) or texts[heads[0]].split() == texts[heads[1]].split():
        return lines
    for block in blocks[1:]:
        for target, source in zip(blocks[0], block, strict=True):
            texts[target] += " " + " ".join(texts[source].split()[source != block[0] :])
            texts[source] = ""
    return strings(texts)


def _commented_headers(lines: Strings, commented: np.ndarray, separator: str) -> dict[int, str]:
    """Find headers that are written as comments, as by numpy: one name for each cell of the numbers below."""
    found: dict[int, str] = {}
    for row in np.flatnonzero(commented[:200]).tolist():
        line, below = [*lines[row : row + 2].to_pylist(), ""][:2]
        line = re.sub(r"^\s*[#%/]+ *(?=[^,;\t ])", "", line)
        names, cells = cut_line(line, separator), cut_line(below, separator)
        if len(names) == len(cells) > 1 and not any(_digits(name, ".,") for name in names):
            found |= {row: line} if any(_digits(cell, ".,") for cell in cells[:50]) else {}
    return found


def _without_array_brackets(text: str) -> str:
    """Turn an array as MATLAB or numpy prints it, x = [1 2; 3 4], into plain lines."""
    if "[" not in text[:100] or not (literal := _MATLAB.fullmatch(text)):
        return text
    *full, last = [len(line.split()) for line in literal[2].strip().split("\n")]
    is_wrapped = not re.search("[;=]", text) and len(set(full)) == 1 and last < full[0]  # a vector, by numpy
    return literal[1] + re.sub(r"[\s,]+" if is_wrapped else r"; *\n?", "\n", literal[2])


def _data_lines(lines: Strings, commented: np.ndarray, remarks: np.ndarray) -> np.ndarray:
    """Return the places of the lines that are neither empty nor comments."""
    filled = np.flatnonzero((to_numpy(pc.binary_length(lines), np.int64) > 0) & ~remarks)
    filled = filled[~commented[filled]] if 2 * commented[filled].sum() < len(filled) else filled
    if len(filled) and len(_sample(lines, filled)) < 100:  # rows of separators alone may be most of a sheet
        filled = filled[matches(take(lines, filled), r"[^\s,;]")]
    if not len(filled) or not _sample(lines, filled):
        raise InputError("The file holds no data: it is empty, or all comments.")
    return filled


def cells_of_text(text: str, decimal: str | None) -> Cells:
    """Find the separator of a text, and cut it into cells."""
    text = _without_array_brackets(text)
    lines, is_quoted = pc.split_pattern(strings([text + "\n"]), "\n").flatten(), '"' in text
    lines = _with_whole_quotes(lines) if is_quoted else lines
    commented = remarks = np.zeros(len(lines), bool)
    if any(sign in text for sign in "#%/"):
        commented = matches(lines, _COMMENT_SIGN) & ~matches(lines, r"^\s*#(N/A|DIV/0|VALUE|NUM|REF)")
        remarks = commented & matches(lines, _COMMENT_SIGN + r"+( +\pL|\s*$)")  # these say what they are
        lines = pc.replace_substring_regex(lines, r"((^|[,;\t|])\s*[-+\d.,eE]*[\d.][,;|]?)\s+#\s.*", r"\1")
    filled = _data_lines(lines, commented, remarks)
    if np.mean([bool(re.match(_OPENED, line)) for line in _sample(lines, filled)]) > 0.5:
        lines = pc.replace_substring_regex(lines, _IN_BRACKETS, r"\1")
    separator = separator_of(_sample(lines, filled), decimal)
    if separator == " ":
        lines = pc.replace_substring_regex(lines, r'^([^"#]*[^"#\s])\s+#\s.*', r"\1") if "#" in text else lines
        lines = pc.replace_substring_regex(lines, r"^[\s,;]+$", "") if "," in text or ";" in text else lines
        lines = _unwrapped(lines)

    # Arrow cuts at every separator, so those in a remark or between quotes are shielded from it.
    inner = r"\s" if separator == " " else f"[{separator}]"
    plain = rf'^[^"]*("[^"{inner.strip("[]")}]*"[^"]*)*$'
    special = np.flatnonzero(remarks | (~matches(lines, plain) if is_quoted else False))
    shielded = {
        row: separator.join(
            re.sub(inner, _SHIELD, cell) or '""' for cell in ([line] if remarks[row] else cut_line(line, separator))
        )
        for row, line in zip(special.tolist(), take(lines, special).to_pylist(), strict=True)
    } | _commented_headers(lines, commented, separator)
    lines = put(lines, np.array(list(shielded), int), strings(list(shielded.values())))
    if separator == " ":
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    else:
        rows = pc.split_pattern(lines, separator)
    del lines
    texts, ends = rows.flatten(), to_numpy(rows.offsets, np.int64)
    if is_quoted or (separator != " " and (" " in text or "\t" in text)):
        texts = pc.ascii_trim(texts, ' \t"')
    texts = pc.replace_substring(texts, '""', '"') if '""' in text else texts
    texts = pc.replace_substring(texts, _SHIELD, separator) if len(special) else texts
    kept = np.flatnonzero(np.add.reduceat(to_numpy(pc.binary_length(texts), np.int64), ends[:-1]))
    return Cells(texts, ends[kept], np.diff(ends)[kept], kept + 1, commented[kept])
