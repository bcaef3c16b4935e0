"""Turns a Parquet file on standard input into an Arrow stream.

It gets a process of its own because Arrow's Parquet reader can abort on a damaged file.
"""

import sys

import pyarrow as pa
from pyarrow import parquet

TOO_LARGE = 3  # the exit status, as in subprocesses.py


def check_size(size: int) -> None:
    if size > int(sys.argv[1]):
        sys.exit(TOO_LARGE)


if __name__ == "__main__":
    file = parquet.ParquetFile(pa.BufferReader(sys.stdin.buffer.read()))
    groups = [file.metadata.row_group(place) for place in range(file.num_row_groups)]
    check_size(sum(group.total_byte_size for group in groups))
    check_size(sum(8 * group.column(i).num_values for group in groups for i in range(group.num_columns)))
    with pa.ipc.new_stream(sys.stdout.buffer, file.schema_arrow) as stream:
        size = 0
        for batch in file.iter_batches(1024):  # a repeated string is stored once, and may be long
            check_size(size := size + batch.nbytes)
            batch.validate(full=True)
            stream.write_batch(batch)
