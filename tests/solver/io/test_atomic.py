from pathlib import Path

import pytest

from baryflow.io.atomic import atomic_write


def test_an_interrupted_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "out.csv"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_survive(tmp_path):
    path, link = tmp_path / "out.csv", tmp_path / "link.csv"
    path.write_bytes(b"old")
    path.chmod(0o640)
    link.symlink_to(path)
    with atomic_write(link) as file:
        file.write(b"new")
    assert link.is_symlink()
    assert path.read_bytes() == b"new"
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_missing_folder_is_named_on_entry(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"nowhere.out\.csv"):
        atomic_write(tmp_path / "nowhere" / "out.csv").__enter__()


def locked(*_):
    raise PermissionError(13, "Access is denied")


def test_a_finished_file_that_cannot_take_its_place_is_kept_and_named(tmp_path, monkeypatch):
    path = tmp_path / "out.csv"
    path.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", locked)
    for name in ("out-new.csv", "out-new-2.csv"):
        with pytest.raises(PermissionError, match=f"is .*{name}"), atomic_write(path) as file:
            file.write(name.encode())
    contents = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert contents == {"out.csv": "old"} | {n: n for n in ("out-new.csv", "out-new-2.csv")}


def test_a_draft_that_cannot_be_renamed_at_all_stays(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(PermissionError) as caught, atomic_write(tmp_path / "out.csv") as file:
        file.write(b"new")
    (draft,) = tmp_path.iterdir()
    assert draft.read_bytes() == b"new"
    assert str(draft) in str(caught.value)
