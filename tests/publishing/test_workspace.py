import pytest

from simtools.course import ipynb
from simtools.publishing.live import current_notebooks
from simtools.publishing.workspace import RECORD, refresh


def test_an_untouched_notebook_is_updated_and_a_changed_one_is_kept(tmp_path):
    refresh(tmp_path, {"a/mine.ipynb": b"old", "a/theirs.ipynb": b"old"})
    (tmp_path / "a/mine.ipynb").write_bytes(b"my work")
    assert refresh(tmp_path, {"a/mine.ipynb": b"old"}) == []
    for _ in range(2):
        assert refresh(tmp_path, {"a/mine.ipynb": b"new", "a/theirs.ipynb": b"new"}) == [
            "a/mine.ipynb"
        ]
    assert (tmp_path / "a/mine.ipynb").read_bytes() == b"my work"
    assert (tmp_path / "a/theirs.ipynb").read_bytes() == b"new"


def test_nothing_is_lost_with_a_damaged_record_and_a_deleted_notebook_returns(tmp_path):
    refresh(tmp_path, {"kept.ipynb": b"old", "gone.ipynb": b"old"})
    (tmp_path / RECORD).write_text("{")
    (tmp_path / "gone.ipynb").unlink()
    refresh(tmp_path, {"kept.ipynb": b"new", "gone.ipynb": b"new"})
    assert [(tmp_path / f"{name}.ipynb").read_bytes() for name in ("kept", "gone")] == [
        b"old",
        b"new",
    ]


def notebook(text, **metadata):
    cell = ipynb.new_cell("markdown", text, {}, key="only")
    return ipynb.to_bytes(ipynb.new_notebook([cell], metadata))


@pytest.mark.parametrize(
    ("saved", "is_kept"),
    [
        (notebook("old", language_info={"name": "python", "version": "3.11"}), False),
        (notebook("mine", language_info={"name": "python", "version": "3.11"}), True),
        (notebook("old", kernelspec={"name": "my_environment"}), True),
        (notebook("old", authors=["me"]), True),
        (b"[]", True),
    ],
)
def test_a_notebook_that_was_only_opened_counts_as_untouched(tmp_path, saved, is_kept):
    refresh(tmp_path, {"a.ipynb": notebook("old")})
    (tmp_path / "a.ipynb").write_bytes(saved)
    assert refresh(tmp_path, {"a.ipynb": notebook("new")}) == ["a.ipynb"] * is_kept
    assert (tmp_path / "a.ipynb").read_bytes() == (saved if is_kept else notebook("new"))


def test_the_notebooks_are_the_same_each_time(root):
    assert current_notebooks(root) == current_notebooks(root)
