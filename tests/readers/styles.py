"""Known clouds, matrices, edge lists, series and complexes, written in the styles that people use.

Each writer takes a random generator, and gives the file and the space that it holds.
"""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
from scipy.spatial.distance import pdist, squareform

TITLES = ["Results", "Run 7, second try", "Exported on 2026-03-01", "Experiment: pilot study", "Data (cleaned)"]
NAMES = ["s{}", "cell {}", "#{}", "Sample # {}", "site: {}", "a,b {}", "{}x-left", 'the "{}" one']


def pick(rng, *options):
    return options[rng.integers(len(options))]


def as_sheet(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(file)
    return file.getvalue()


def written(rng, header, rows, names=None, footer=()):
    """Rows of cells, as pandas, R or a spreadsheet would save them."""
    style = pick(rng, "pandas", "pandas", "write.csv", "write.table", "spreadsheet", "spreadsheet", "tabs", "xlsx")
    is_r, separator, mark = style.startswith("write"), {"write.table": " ", "tabs": "\t"}.get(style, ","), "."
    if style == "spreadsheet":
        separator, mark = pick(rng, (";", ","), (";", "."), (",", "."), ("\t", ","))
    if not names and (is_r or (style == "pandas" and rng.random() < 0.5)):
        names = [str(i + is_r) for i in range(len(rows))]
    if names:
        header, rows = (
            ([] if style == "write.table" else [""]) + header,
            [[n, *r] for n, r in zip(names, rows, strict=True)],
        )
    lines = [header, *rows, *(footer if not names else ())]
    if style in ("spreadsheet", "xlsx") and rng.random() < 0.6:
        padding = [""] * (len(header) - 1)
        lines = [[pick(rng, *TITLES), *padding], *[["", *padding]] * rng.integers(2), *lines]
    if style == "tabs" and len(rows) > 8 and rng.random() < 0.3:
        lines.insert(6, header)
    if style == "xlsx":
        return as_sheet(lines)
    if mark == ",":
        lines = [
            [str(c).replace(".", ",") if isinstance(c, float) or str(c).endswith(" mm") else c for c in row]
            for row in lines
        ]
    quoting = csv.QUOTE_NONNUMERIC if is_r else csv.QUOTE_MINIMAL
    csv.writer(
        file := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator=pick(rng, "\n", "\r\n")
    ).writerows(lines)
    return file.getvalue().encode(pick(rng, "utf-8", "utf-8", "utf-8-sig", "utf-16"))


def by_numpy(rng, array, header=""):
    options = {"delimiter": pick(rng, " ", ",", "\t"), "fmt": pick(rng, "%.18e", "%.4f", "%10.4f")}
    np.savetxt(file := io.BytesIO(), array, header=pick(rng, "", header.replace(" ", options["delimiter"])), **options)
    return file.getvalue()


def shuffled(rng, columns):
    header = [list(columns)[i] for i in rng.permutation(len(columns))]
    return header, [list(row) for row in zip(*(np.array(columns[name], object) for name in header), strict=True)]


def cloud(rng):
    count, dim = int(rng.integers(9, 40)), int(rng.integers(2, 6))
    points = (rng.normal(size=(count, dim)) * pick(rng, 1, 50)).round(4)
    axes = pick(
        rng, list("xyzwv"), [f"PC{i}" for i in range(1, 6)], [f"[{a}]" for a in "abcde"], [f"{a} (mm)" for a in "abcde"]
    )[:dim]
    if (style := rng.random()) < 0.15:
        return by_numpy(rng, points, " ".join("abcde"[:dim])), points
    if style < 0.2:
        return "\n".join(map(str, map(pick(rng, tuple, list), points.tolist()))), points
    columns = dict(zip(axes, points.T.tolist(), strict=True))
    if rng.random() < 0.2:
        columns[axes[0]] = [f"{value} mm" for value in columns[axes[0]]]
    extras = {
        "name": [form.format(i) for form in [pick(rng, *NAMES)] for i in range(count)],
        pick(rng, "SampleID", "id", "PatientNo", "barcode"): (rng.permutation(count) + 1001).tolist(),
        pick(rng, "subject", "epoch", "well", "cohort"): (np.arange(count) // 3 + 1).tolist(),
        pick(rng, "is_outlier", "treated"): (np.arange(count) % 4 == 0).astype(pick(rng, int, bool)).tolist(),
        "species": [pick(rng, "setosa", "iris virginica", "NA") for _ in range(count)],
        "measured": [f"2026-03-{1 + i % 28:02}" for i in range(count)],
    }
    columns |= {name: values for name, values in extras.items() if rng.random() < 0.3}
    header, rows = shuffled(rng, columns)
    points = points[:, [axes.index(name) for name in header if name in axes]]
    footer = []
    if header[0] == "name" and rng.random() < 0.7:
        for word, summary in (("Min", np.min), ("Max", np.max), ("Mean", np.mean))[: rng.integers(1, 4)]:
            values = iter(summary(points, axis=0).round(4).tolist())
            footer.append([word, *(next(values) if name in axes else "" for name in header[1:])])
    return written(rng, header, rows, footer=footer), points


def matrix(rng):
    count = int(rng.integers(5, 25))
    full = squareform(pdist(rng.normal(size=(count, 3)))).round(4)
    if (style := rng.random()) < 0.15:
        return by_numpy(rng, full), full
    names = [form.format(i + 1) for form in [pick(rng, "{}", "s{}", *NAMES)] for i in range(count)]
    if style < 0.3:  # R prints a dist object in blocks
        names, lines = [form.format(i + 1) for form in [pick(rng, "{}", "s{}")] for i in range(count)], []
        for block in np.array_split(np.arange(count - 1), 1 + count // 8):
            lines.append("   " + "".join(f"{names[j]:>8}" for j in block))
            lines += [
                f"{names[i]:<3}" + "".join(f"{full[i, j]:8.4f}" if j < i else " " * 8 for j in block)
                for i in range(1, count)
            ]
        return "\n".join(lines), full
    below = np.tri(count, k=pick(rng, 0, -1), dtype=bool)
    if style < 0.4:
        return "\n".join(",".join(map(str, row[keep])) for row, keep in zip(full, below, strict=True)), full
    cells = np.where(pick(rng, True, True, below, below.T), full.astype(object), pick(rng, "", "NA"))
    return written(rng, names, cells.tolist(), names), full


def edge_list(rng):
    count = int(rng.integers(8, 20))
    lengths = np.triu(rng.uniform(0.1, 2, (count, count)).round(4) * (rng.random((count, count)) < 0.4), 2)
    lengths[np.arange(count - 1), np.arange(1, count)] = 1.25
    tails, heads = np.nonzero(lengths)
    names = pick(
        rng,
        list(range(count)),
        [str(2**60 + i) for i in range(count)],
        [f"n{i:02}" for i in range(count)],
        ["NA", "None", *(f"site {i:02}" for i in range(count))],
    )
    if isinstance(names[0], int) and rng.random() < 0.4:
        return "".join(f"{i} {j} {lengths[i, j]}\n" for i, j in zip(tails, heads, strict=True)), lengths + lengths.T
    headings = pick(
        rng,
        ("source", "target", "weight"),
        ("From", "To", "km"),
        ("node1", "node2", "distance"),
        ("one", "other", "gap"),
    )
    columns = dict(
        zip(
            headings,
            ([names[i] for i in tails], [names[j] for j in heads], lengths[tails, heads].tolist()),
            strict=True,
        )
    )
    if rng.random() < 0.3:
        columns["type"] = ["road"] * len(tails)
    return written(rng, *shuffled(rng, columns)), lengths + lengths.T


def series(rng):
    count = int(rng.integers(56, 65))
    signal = (np.cos(np.arange(count) * 0.5) + rng.normal(0, 0.05, count)).round(4)
    if rng.random() < 0.15:
        return by_numpy(rng, pick(rng, signal, np.column_stack([np.arange(count) / 4, signal]))), signal
    dates = pd.date_range("2026-01-05", periods=count, freq=pick(rng, "D", "7D"))
    heading, times = pick(
        rng,
        (pick(rng, "time", "t", "Time (s)"), (np.arange(count) / 4).tolist()),
        (
            "date",
            dates.strftime(pick(rng, "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y-%m-%d %H:%M:%S")).tolist(),
        ),
    )
    way = pick(rng, 1, -1)
    return written(rng, *shuffled(rng, {heading: times[::way], "signal": signal.tolist()[::way]})), signal


def filtration(rng):
    """The space is a dict from the simplices, as sorted tuples of names, to their values."""
    names = pick(rng, list(range(7)), list("abcdefg"))
    chosen = {tuple(names[v] for v in sorted(rng.choice(7, rng.integers(2, 4), replace=False))) for _ in range(9)}
    simplices = {simplex: len(simplex) + pick(rng, 0.0, 0.25, 0.5) for simplex in sorted(chosen)}
    known = {tuple(map(str, simplex)): value for simplex, value in simplices.items()}
    if rng.random() < 0.5:
        form = pick(rng, list, tuple, lambda simplex: " ".join(map(str, simplex)))
        columns = {"simplex": [str(form(simplex)) for simplex in simplices], "filtration": list(simplices.values())}
        if rng.random() < 0.3:
            columns["dim"] = [len(simplex) - 1 for simplex in simplices]
        return written(rng, *shuffled(rng, columns)), known
    form = pick(rng, "{words} : {value}", "{words}: {value}", "{listed} -> {value}", "({listed}, {value})")
    lines = [form.format(words=" ".join(map(str, s)), listed=list(s), value=v) for s, v in simplices.items()]
    return "\n".join([pick(rng, "", "# a comment", *TITLES), *lines]), known
