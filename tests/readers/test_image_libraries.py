"""TIFF, PNG and NIfTI files in the variants that their own libraries write, against those libraries' values."""

import gzip
import io
import struct
import zlib

import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image

import cupviz
from tests.readers.image_files import PIXELS, VOXELS

HYPERSTACK = np.random.default_rng(2).integers(0, 200, (2, 5, 3, 6, 7), np.uint8)
COLOURS = np.moveaxis(VOXELS[:3], 0, -1)


def tiff(values, **options):
    tifffile.imwrite(file := io.BytesIO(), values, **options)
    return file.getvalue()


def pages(*images, **options):
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for image in images:
            writer.write(image, subfiletype=int(image.size < 10), **options)
    return file.getvalue()


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("dtype", ["?", "u1", "i1", "u2", "i2", "u4", "i4", "i8", "f2", "f4", "f8"])
def test_tiff_numbers(load, dtype, byteorder):
    values = VOXELS > 99 if dtype == "?" else ((VOXELS - 100.0) * 1.25).astype(int).astype(dtype)
    packings = [{"compression": name} for name in (None, "zlib", "lzw", "packbits", "zstd")] + [{"bigtiff": True}]
    if dtype not in ("?", "i8"):
        packings += [{"compression": "lzw", "predictor": True}, {"compression": "zlib", "tile": (16, 16)}]
    for options in packings:
        data = tiff(values, byteorder=byteorder, **options)
        assert np.array_equal(load(data).values, tifffile.imread(io.BytesIO(data))), options
        assert np.array_equal(load(data).values, values), options


STACKS = {
    "ImageJ": tiff(VOXELS, imagej=True, metadata={"axes": "ZYX"}),
    "ImageJ in one directory": tiff(VOXELS, imagej=True, truncate=True, metadata={"axes": "ZYX"}),
    "ImageJ times": tiff(VOXELS, imagej=True, metadata={"axes": "TYX"}),
    "ImageJ with a colour table": tiff(VOXELS, imagej=True, colormap=np.full((3, 256), 999, "u2")),
    "OME": tiff(VOXELS, ome=True, metadata={"axes": "ZYX"}),
    "volumetric tiles": tiff(VOXELS, volumetric=True, tile=(2, 16, 16)),
    "axes of length 1": tiff(VOXELS[None, :, None]),
    "bands": tiff(VOXELS, photometric="minisblack", planarconfig="separate"),
    "no metadata": tiff(VOXELS, metadata=None),
    "page by page": pages(*VOXELS),
    "with a thumbnail": pages(*VOXELS, VOXELS[0, :2, :2], metadata=None),
}


@pytest.mark.parametrize("form", STACKS)
def test_tiff_stacks(load, form):
    assert np.array_equal(load(STACKS[form]).values, VOXELS)


@pytest.mark.parametrize("form", ["no metadata", "ImageJ", "ImageJ in one directory", "page by page"])
def test_a_stack_that_ends_before_its_last_pixel_is_refused(load, form):
    data = STACKS[form]
    for end in range(data.index(VOXELS[0].tobytes()), data.index(VOXELS[-1].tobytes()) + VOXELS[-1].size, 41):
        with pytest.raises(cupviz.InputError, match="not a readable TIFF"):
            load(data[:end])


@pytest.mark.parametrize(
    ("data", "variable", "expected"),
    [
        (tiff(HYPERSTACK, imagej=True, metadata={"axes": "TZCYX"}), "time 2, channel 3", HYPERSTACK[1, :, 2]),
        (tiff(HYPERSTACK, ome=True, metadata={"axes": "CTZYX"}), "2,4", HYPERSTACK[1, 3]),
        (tiff(HYPERSTACK[:, :, 0]), "part 2", HYPERSTACK[1, :, 0]),
        (tiff(COLOURS, photometric="minisblack", planarconfig="contig"), "band 3", VOXELS[2]),
        (pages(PIXELS, VOXELS), "2", VOXELS),
    ],
    ids=["ImageJ", "OME", "four axes", "bands", "two images"],
)
def test_further_axes_need_a_choice(load, data, variable, expected):
    with pytest.raises(cupviz.InputError, match=r"Choose one \(--variable\)") as question:
        load(data)
    assert np.array_equal(load(data, variable=variable).values, expected)
    assert load(data, variable=question.value.choices[0]).values.shape


def test_tiff_colours(load):
    grey = COLOURS @ [0.299, 0.587, 0.114]
    assert np.allclose(load(tiff(COLOURS, photometric="rgb")).values, grey)
    assert np.allclose(load(tiff(VOXELS[:3] * np.uint16(300), photometric="rgb")).values, 300 * grey)
    assert np.allclose(load(tiff(np.stack([COLOURS] * 2), photometric="rgb")).values, [grey] * 2)
    for picture in (Image.fromarray(COLOURS).convert(mode) for mode in ("P", "CMYK", "RGBA", "LA")):
        picture.save(file := io.BytesIO(), "TIFF")
        assert np.allclose(load(file.getvalue()).values, np.asarray(picture.convert("RGB")) @ [0.299, 0.587, 0.114])
    assert np.array_equal(load(tiff(PIXELS, photometric="miniswhite", metadata=None)).values, 255 - PIXELS)


def test_pixels_of_four_bits_keep_their_values(load):
    values = PIXELS[:, :6] % 16
    packed = values[:, ::2] * 16 + values[:, 1::2]
    narrow = tiff(packed, metadata=None)
    with tifffile.TiffFile(file := io.BytesIO(narrow)) as opened:
        opened.pages[0].tags["BitsPerSample"].overwrite(4)
        opened.pages[0].tags["ImageWidth"].overwrite(6)
    assert np.array_equal(load(file.getvalue()).values, values)
    header, rows = struct.pack(">IIB4x", 6, 5, 4), zlib.compress(np.pad(packed, ((0, 0), (1, 0))).tobytes())
    chunks = b"IHDR" + header, b"IDAT" + rows, b"IEND"
    png = b"".join(struct.pack(f">I{len(c)}sI", len(c) - 4, c, zlib.crc32(c)) for c in chunks)
    assert np.array_equal(load(b"\x89PNG\r\n\x1a\n" + png).values, values)


@pytest.mark.parametrize(("dtype", "blank"), [("i2", "-9999"), ("f4", "-3.4028235e+38"), ("f4", "nan")])
def test_gdal_no_data_and_scale(load, dtype, blank):
    values = np.where(PIXELS < 20, float(blank), PIXELS).astype(dtype)
    items = "".join(f'<Item name="" sample="0" role="{k}">{v}</Item>' for k, v in {"scale": 0.5, "offset": 3}.items())
    data = tiff(values, extratags=[(42113, "s", 0, blank), (42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>")])
    with pytest.raises(cupviz.InputError, match="--drop-missing"):
        load(data)
    assert np.array_equal(load(data, drop_missing=True).values, np.where(PIXELS < 20, np.inf, PIXELS / 2 + 3))


def test_imagej_keeps_signed_numbers_as_a_calibration(load):
    data = tiff(PIXELS + np.uint16(32700), imagej=True, metadata={"cf": 0, "c0": -32768.0, "c1": 1.0})
    assert np.array_equal(load(data).values, PIXELS - 68.0)


@pytest.mark.parametrize("form", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("dtype", ["u1", "<i2", ">i2", ">f4", "<f8"])
def test_nifti(load, form, dtype):
    image = form(VOXELS / 7 - 3, np.diag([2, 2, 3, 1]), form.header_class(endianness=dtype[0].replace("u", "<")))
    image.set_data_dtype(dtype)  # whole numbers get a slope and an intercept
    data = image.to_bytes()
    volume = load(gzip.compress(data), "brain.nii.gz")
    assert np.array_equal(volume.values.T, form.from_bytes(data).get_fdata()) and "5 × 6 × 7 voxels" in volume.notes[0]
    assert np.allclose(volume.values.T, VOXELS / 7 - 3, atol=0.1)
    with pytest.raises(cupviz.InputError, match="not a readable NIfTI"):
        load(data[:-9])


def test_nifti_with_other_axes(load):
    def nifti(values):
        return nibabel.Nifti1Image(values, None).to_bytes()

    with pytest.raises(cupviz.InputError, match="'volume 1' to 'volume 2'"):
        load(data := nifti(np.stack([VOXELS, VOXELS // 2], axis=-1)))
    assert np.array_equal(load(data, variable="2").values.T, VOXELS // 2)
    for flat in PIXELS, PIXELS[..., None], PIXELS[..., None, None]:
        assert np.array_equal(load(nifti(flat)).values.T, PIXELS)
    assert np.array_equal(load(nifti(np.rec.fromarrays([VOXELS] * 3, names="R,G,B"))).values.T, VOXELS)
