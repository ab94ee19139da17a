import pandas as pd
import pytest

import simtools as st


@pytest.fixture
def results(tmp_path):
    """The table of results for a file with this text, or for this DataFrame saved as CSV."""

    def results(content, **options):
        text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        (tmp_path / "results.csv").write_text(text, encoding="utf-8")
        return st.analyze(tmp_path / "results.csv", **options).to_frame()

    return results
