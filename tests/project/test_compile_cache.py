"""Nothing that is wrong with the cache stops a run."""

import os
import subprocess
import sys
from pathlib import Path

import vftwin

SCRIPT = "from vftwin._vectors import norm; assert norm((3.0, 4.0, 0.0)) == 5"


def run(cache, prelude=""):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    subprocess.run([sys.executable, "-c", prelude + SCRIPT], env=environment, check=True)
    return sorted(Path(cache).rglob("*.nb?")) if Path(cache).is_dir() else []


def test_damaged_files_are_compiled_again_and_old_ones_removed(tmp_path):
    (old := tmp_path / "vftwin" / ("a" * 16)).mkdir(parents=True)
    os.utime(old, (0, 0))
    files = run(tmp_path)
    assert files
    assert not old.exists()
    for suffix in (".nbc", ".nbi"):
        for file in files:
            if file.suffix == suffix:
                file.write_bytes(file.read_bytes()[:20])
        assert all(file.stat().st_size > 20 for file in run(tmp_path))


def test_a_full_disk_or_a_folder_that_cannot_be_made_means_no_cache(tmp_path):
    full = "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN);"
    full += "resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10));"
    assert run(tmp_path / "full", full) == []
    (tmp_path / "file").touch()
    run(tmp_path / "file")
    assert not list(Path(vftwin.__file__).parent.rglob("*.nb?"))
