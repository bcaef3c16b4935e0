import pytest

import cupviz


@pytest.fixture
def load(tmp_path):
    def load(contents, name="data.txt", **options):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return cupviz.load(tmp_path / name, **options)

    return load
