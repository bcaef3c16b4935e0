"""Small images in each format."""

import io

import nibabel
import numpy as np
from PIL import Image

PIXELS = np.random.default_rng(0).integers(0, 200, (5, 7), np.uint8)
VOXELS = np.random.default_rng(1).integers(0, 200, (5, 6, 7), np.uint8)


def picture(pixels, kind="PNG", **options):
    first, *rest = map(Image.fromarray, pixels) if isinstance(pixels, list) else [Image.fromarray(pixels)]
    first.save(file := io.BytesIO(), kind, **({"save_all": True, "append_images": rest} if rest else {}), **options)
    return file.getvalue()


def perseus(values, sign=1):
    lines = [values.ndim, *(sign * side for side in values.shape[::-1]), *values.flat]
    return "".join(f"{line}\n" for line in lines).encode()


def npy(values):
    np.save(file := io.BytesIO(), values)
    return file.getvalue()


SEEDS = [
    picture(PIXELS),
    picture(np.dstack([PIXELS, PIXELS // 2, PIXELS // 3])),
    picture(PIXELS.astype(np.float32), "TIFF"),
    picture(list(VOXELS), "TIFF"),
    picture(PIXELS, "TIFF", compression="tiff_lzw"),
    nibabel.Nifti1Image(VOXELS, None).to_bytes(),
    perseus(PIXELS / 4),
    perseus(VOXELS[:2, :3], -1),
    npy(VOXELS),
]
