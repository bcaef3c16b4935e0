"""Each format gives back the pixels that were written."""

import io
import json
import struct
import zlib

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from scipy.io import savemat

import cupviz
from cupviz.cli import command
from tests.readers.image_files import PIXELS, SEEDS, VOXELS, npy, perseus, picture

WIDE = PIXELS.astype(np.uint16) * 300


def text(values, **options):
    np.savetxt(file := io.BytesIO(), values, "%g", **options)
    return file.getvalue()


def mat(**variables):
    savemat(file := io.BytesIO(), variables)
    return file.getvalue()


def with_palette():
    indexed = Image.fromarray(PIXELS)
    indexed.putpalette([255 - index for index in range(256) for _ in "rgb"])
    indexed.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def with_sample_format(data, old, new):
    entry = struct.pack("<HHI", 339, 3, 1)
    assert entry + bytes([old]) in data
    return data.replace(entry + bytes([old]), entry + bytes([new]))


FILES = {
    "png": (picture(PIXELS), PIXELS),
    "png of 16 bits": (picture(WIDE), WIDE),
    "png of 1 bit": (picture(PIXELS > 99), PIXELS > 99),
    "grey in colour": (picture(np.dstack([PIXELS] * 3)), PIXELS),
    "palette": (with_palette(), 255 - PIXELS),
    "lzw": (picture(WIDE, "TIFF", compression="tiff_lzw"), WIDE),
    "big-endian": (picture(WIDE.astype(">u2"), "TIFF"), WIDE),
    "floats": (picture((PIXELS / -8).astype(np.float32), "TIFF"), PIXELS / -8),
    "signed": (picture(-WIDE.astype(np.int32), "TIFF"), -WIDE.astype(int)),
    "unsigned": (with_sample_format(picture(np.int32([[-1, 5]]), "TIFF"), 2, 1), [[2**32 - 1, 5]]),
    "signed bytes": (picture(np.uint8([[255, 5]]), "TIFF", tiffinfo={339: 2}), [[-1, 5]]),
    "stack": (picture(list(VOXELS), "TIFF", description="ImageJ=1\nimages=5\nslices=5"), VOXELS),
    "perseus": (perseus(PIXELS), PIXELS),
    "perseus from Windows": (perseus(VOXELS / 4).decode().replace("\n", "\r\n").encode("utf-16"), VOXELS / 4),
    "perseus row": (perseus(PIXELS.ravel()), [PIXELS.ravel()]),
    "volume": (npy(np.asfortranarray(VOXELS)), VOXELS),
    "mat": (mat(density=VOXELS, step=[1.0, 1.0, 2.0]), VOXELS),
}


@pytest.mark.parametrize("name", FILES)
def test_the_pixels_come_back_without_being_asked_for(load, name):
    assert np.array_equal(load(FILES[name][0], "data").values, FILES[name][1])


@pytest.mark.parametrize(
    "pixels", [PIXELS, np.add.outer(range(30), range(25)), np.zeros((4, 4)), np.eye(6)[:5], PIXELS[:2]]
)
def test_any_table_is_an_image_when_told(load, pixels):
    index = f",{','.join(map(str, range(pixels.shape[1])))}"
    with_index = text(np.column_stack([range(len(pixels)), pixels]), delimiter=",", header=index, comments="")
    for data in (npy(pixels), text(pixels), text(pixels, delimiter=","), with_index, json.dumps(pixels.tolist())):
        assert np.array_equal(load(data, kind="image").values, pixels)


def test_what_is_changed_is_said(load):
    colours = load(picture(np.uint8([[[255, 0, 0, 255], [0, 100, 0, 255]]])))
    assert colours.values.tolist() == [[76.245, 58.7]]
    assert "brightness" in colours.notes[1]
    assert "−1 was read as a value" in load(perseus(np.array([[1, -1], [2, 3]]))).notes[1]
    gaps = load(npy(np.array([[1, np.nan]])), kind="image", drop_missing=True)
    assert gaps.values.tolist() == [[1, np.inf]] and "never enter: 1" in gaps.notes[1]
    assert "periodic was not used" in load("0,0\n1,2\n5,1.5\n", periodic=True).notes[-1]


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize(("ink", "ground", "superlevel"), [(0, "white", False), (255, "black", True)])
def test_a_ring_on_a_transparent_ground_is_a_ring(load, channels, ink, ground, superlevel):
    pixels = np.full((7, 7, channels), ink, np.uint8)  # as programs save it: the ring is in the opacity alone
    pixels[..., -1] = 255 * (np.abs(np.indices((7, 7)) - 3).max(axis=0) == 2)
    image = load(picture(pixels), superlevel=superlevel)
    assert f"laid on {ground}" in image.notes[1]
    assert cupviz.analyze(image).barcode[1].tolist() == [[-255, 0] if superlevel else [0, 255]]


def test_a_perseus_file_glues_the_axes_of_negative_size(load):
    slab = perseus(PIXELS).replace(b"2\n7\n", b"2\n-7\n", 1)
    assert load(slab).periodic == (False, True) and "glued along x." in load(slab).notes[0]
    assert load(slab, periodic=False).periodic == (False, False)
    assert load(slab, periodic=[True, False]).periodic == (True, False)


def test_a_column_that_starts_like_a_perseus_file_is_a_series(load):
    counts = "2\n3\n3\n" + "".join(f"{round(5 + 3 * np.sin(t / 3))}\n" for t in range(200))
    assert isinstance(load(counts), cupviz.PointCloud)
    assert isinstance(load(perseus(VOXELS), kind="series"), cupviz.PointCloud)


def promising(width, height):
    data = picture(PIXELS)
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


REFUSED = {
    "7,000 × 3,000 pixels are 21,000,000 cells": promising(7000, 3000),
    "far past the limit": promising(10**6, 10**6),
    "voxels are 125,000,000 cells": b"3\n500\n500\n500\n1.5\n2.5\n",
    "promises 7 × 5 pixels, but holds 34": perseus(PIXELS / 4).rsplit(b"\n", 2)[0],
    "Line 38 holds 'x'": perseus(PIXELS).rsplit(b"\n", 2)[0] + b"\nx\n",
    "2D or 3D": perseus(np.ones((2, 2, 2, 2), int)),
    "colours or coordinates": npy(VOXELS[..., :3]),
    "slice 1, row 1, column 1 is nan": npy(VOXELS * np.nan),
    "2 images. Choose one .* 'channel 2'": picture(
        list(VOXELS[:4]), "TIFF", description="ImageJ=1\nchannels=2\nslices=2"
    ),
    "'image 1' to 'image 2'": picture([PIXELS, PIXELS.T], "TIFF"),
    "animation": picture(list(VOXELS)),
    "not a readable PNG or TIFF": picture(PIXELS)[:60],
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(load, words):
    with pytest.raises(cupviz.InputError, match=words):
        load(REFUSED[words])


@pytest.mark.slow
@pytest.mark.parametrize("data", SEEDS, ids=range(len(SEEDS)))
def test_a_damaged_byte_gives_a_space_or_an_input_error(load, data):
    random, refused = np.random.default_rng(0), 0
    for place in random.integers(0, len(data), 60):
        try:
            load(data[:place] + random.bytes(1) + data[place + random.choice([1, 1, 10_000]) :])
        except cupviz.InputError:
            refused += 1
    assert refused


def test_the_command_line_saves_what_opens_again(tmp_path):
    (path := tmp_path / "cell.png").write_bytes(picture(PIXELS))
    arguments = ["compute", str(path), "--superlevel", "--periodic", "--output", str(tmp_path / "cell.json")]
    assert CliRunner().invoke(command, arguments).exit_code == 0
    saved, direct = cupviz.load(tmp_path / "cell.json"), cupviz.analyze(cupviz.Image(-1.0 * PIXELS, periodic=True))
    assert saved.bars == direct.bars and np.array_equal(saved.diagram, direct.diagram)
    assert "cell.png, superlevel sets, periodic in x, y" in (tmp_path / "cell.json").read_text(encoding="utf-8")


def test_many_channels_alone_are_slices(load):
    stack = np.arange(6 * 5 * 7, dtype=np.uint8).reshape(6, 5, 7)
    space = load(picture(list(stack), "TIFF", description="ImageJ=1\nchannels=6"))
    assert np.array_equal(space.values, stack) and "taken as slices" in space.notes[-1]


def test_one_column_is_a_signal(load):
    for data in (b"height\n3\n1\n4\n0\n5\n", npy(np.array([3, 1, 4, 0, 5]))):
        assert load(data, kind="image").values.tolist() == [3, 1, 4, 0, 5]
