"""A WAV file as a time series."""

import io
import warnings
from dataclasses import replace

from cupviz.readers.reading import Options, Reading, damaged
from cupviz.readers.tables.step1_cells import check_size
from cupviz.readers.tables.step2_columns import table_of_columns
from cupviz.readers.tables.step5_account import read_table


def read_wav(data: bytes, name: str, options: Options) -> Reading:
    """Read the channels of a WAV file, with the values that are stored."""
    from scipy.io import wavfile  # rarely needed

    with damaged("WAV file"), warnings.catch_warnings(action="ignore"):  # of chunks that hold no sound
        if data.startswith(b"RIFF") and len(data) + 1 < int.from_bytes(data[4:8], "little") + 8 < 2**31:
            raise ValueError("it ends early")  # a recorder that streams leaves the size at its largest
        rate, samples = wavfile.read(io.BytesIO(data))
        samples = samples.reshape(len(samples), -1)
    check_size(*samples.shape)
    channels = {f"channel {number}": values for number, values in enumerate(samples.T, start=1)}
    kind, used = options.kind_among("a sound", "series", "points"), options.columns or tuple(channels)
    reading = read_table(table_of_columns(channels), name, replace(options, kind=kind, columns=used, transpose=False))
    note = f"The sound has {rate:,} samples a second, whose values were taken as they are stored."
    return replace(reading, notes=(note, *reading.notes), kinds=("series", "points"))
