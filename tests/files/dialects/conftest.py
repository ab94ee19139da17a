import pytest

from simtools.files.reading import read_tables


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """The table that a file with this text becomes. Its name tells nothing of its format."""
    path = tmp_path_factory.mktemp("dialects") / "results"

    def read(text):
        path.write_bytes(text.encode())
        return read_tables(path)[0]

    return read


@pytest.fixture(scope="session")
def by_output():
    """The values of a long table, by output."""

    def by_output(table):
        groups = table.cells.groupby("output", observed=True, sort=False)["value"]
        return {name: list(values) for name, values in groups}

    return by_output
