"""Two writers never hold one folder, by Windows' lock file or by the directory's own lock."""

import sys

import pytest

from processing.formats.labels import lock

LOCKS = [lock.file_lock] if sys.platform == "win32" else [lock.file_lock, lock.directory_lock]


@pytest.mark.parametrize("hold", LOCKS)
def test_a_second_writer_is_refused_until_the_first_has_finished(hold, tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "TIMEOUT_S", 0.03)
    for _ in range(2):
        with hold(tmp_path), pytest.raises(OSError, match=lock.BUSY), hold(tmp_path):
            pass


@pytest.mark.parametrize("hold", LOCKS)
def test_a_folder_that_is_gone_is_not_made_again(hold, tmp_path):
    with pytest.raises(FileNotFoundError), hold(tmp_path / "gone"):
        pass
    assert not (tmp_path / "gone").exists()
