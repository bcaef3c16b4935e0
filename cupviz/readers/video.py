"""The frames of a video as a recording, with a channel for each pixel."""

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.readers.reading import Options, Reading
from cupviz.spaces.metric import PointCloud
from cupviz.spaces.recording import Recording
from cupviz.spaces.space import described


def read_video(frames: np.ndarray, options: Options, *notes: str) -> Reading:
    """Read (frames, height, width) values. Each frame is a point."""
    if 8 * frames.size > limits.UNPACKED_BYTES // 2:
        raise InputError(
            f"The video has {frames.size:,} values, past the limit of {limits.UNPACKED_BYTES // 16:,}. "
            "Lower its resolution, or give fewer frames."
        )
    cloud = PointCloud(frames.reshape(len(frames), -1), options.metric)
    cloud = described(cloud, recording=Recording(cloud.points, np.arange(len(cloud), dtype=float), "frames"))
    summary = f"A video of {len(frames):,} frames of {frames.shape[2]:,} × {frames.shape[1]:,} pixels"
    return Reading(cloud, "series", summary, notes, ("image", "series"))
