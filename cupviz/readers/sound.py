"""A WAV file as a time series."""

import io
import struct
import warnings
from dataclasses import replace

import numpy as np

from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.tables.step1_cells import check_size
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.readers.tables.step5_account import read_table
from cupviz.spaces.recording import recording_of
from cupviz.spaces.space import described


def _bytes_per_sample(data: bytes) -> int:
    """Find the size of one stored sample in the format chunk."""
    order, start = ">" if data.startswith(b"RIFX") else "<", 12
    while data[start : start + 4] != b"fmt ":
        (size,) = struct.unpack_from(f"{order}I", data, start + 4)
        start += 8 + size + size % 2
    channels, frame = struct.unpack_from(f"{order}H8xH", data, start + 10)
    return int(frame // channels)


def read_wav(data: bytes, name: str, options: Options) -> Reading:
    """Read the channels of a WAV file, with the values that are stored."""
    from scipy.io import wavfile  # rarely needed

    with damaged("WAV file"), warnings.catch_warnings(action="ignore"):  # of chunks that hold no sound
        if data.startswith(b"RIFF") and len(data) + 1 < int.from_bytes(data[4:8], "little") + 8 < 2**31:
            raise ValueError("it ends early")  # a recorder that streams leaves the size at its largest
        rate, samples = wavfile.read(io.BytesIO(data))
        samples = samples.reshape(len(samples), -1)
        if padding := samples.itemsize - _bytes_per_sample(data):  # scipy widens 24 bits to 32 with zeros at the end
            samples = samples >> 8 * padding
    check_size(*samples.shape)
    channels = {f"channel {number}": values for number, values in enumerate(samples.T, start=1)}
    kind, used = options.kind_among("a sound", "series", "points"), options.columns or tuple(channels)
    reading = read_table(table_of_columns(channels), name, replace(options, kind=kind, columns=used, transpose=False))
    note = f"The sound has {rate:,} samples a second, whose values were taken as they are stored."
    recording = recording_of(cloud := reading.space)  # type: ignore[arg-type]
    recording = replace(recording, times=np.arange(len(recording.samples)) / (rate or 1), unit="s" if rate else "")
    cloud = described(cloud, recording=recording)
    return replace(reading, space=cloud, notes=(note, *reading.notes), kinds=("series", "points"))
