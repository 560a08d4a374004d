import json

import psutil
import pytest

from gui import recovery


@pytest.mark.parametrize(("earlier_s", "is_offered"), [(0, False), (3600, True), (None, True)])
def test_work_is_recovered_unless_its_own_window_still_runs(
    tmp_path, monkeypatch, earlier_s, is_offered
):
    monkeypatch.setenv("QINGYUAN_HOME", str(tmp_path))
    project, running = tmp_path / "a.qyproj", psutil.Process().parent()
    recovery.keep_copy(project, "format = 1")
    file = next(tmp_path.glob("unsaved-*"))
    kept = json.loads(file.read_text()) | {"process": running.pid}
    del kept["since"]  # version 0.2.0 did not store it
    if earlier_s is not None:
        kept["since"] = running.create_time() - earlier_s
    file.write_text(json.dumps(kept))
    assert recovery.unsaved_texts() == ({project: "format = 1"} if is_offered else {})
