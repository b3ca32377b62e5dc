import os
import subprocess
import sys

import pytest

CALLER = """
from callee import scaled
from robolab_ros.core.jit import kernel

@kernel
def twice(x):
    return 2 * scaled(x)
"""
CALLEE = """
from robolab_ros.core.jit import kernel
GAIN = {}

@kernel
def scaled(x):
    return GAIN * x
"""
REPORT = "from caller import twice; print(twice(1), 'compiled' if twice.stats.cache_misses else 'loaded')"


@pytest.fixture
def start(tmp_path):
    def start(folder, gain, cache=tmp_path / "cache"):
        if not (tmp_path / folder).exists():
            (tmp_path / folder).mkdir()
            (tmp_path / folder / "caller.py").write_text(CALLER)
            (tmp_path / folder / "callee.py").write_text(CALLEE.format(gain))
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-B", "-c", REPORT]
        return subprocess.Popen(command, cwd=tmp_path / folder, env=environment, stdout=subprocess.PIPE)

    return start


def said(process):
    return process.communicate()[0].decode().strip()


def test_copies_that_start_at_once_compile_once_and_a_changed_callee_compiles_again(start, tmp_path):
    together = [start("a", 3), start("b", 3)]
    assert sorted(map(said, together)) == ["6 compiled", "6 loaded"]
    assert said(start("c", 4)) == "8 compiled"
    assert {file.name for file in (tmp_path / "a").iterdir()} == {"caller.py", "callee.py"}


def test_damaged_files_are_compiled_again_and_replaced(start, tmp_path):
    assert said(start("a", 3)) == "6 compiled"
    for pattern, first, count in [("*.nbc", 4096, 4096), ("*.nbi", 100, 16), ("checksum", 0, 32)]:
        for path in (tmp_path / "cache").rglob(pattern):
            with path.open("r+b") as file:  # zeros, as a power cut leaves
                file.seek(first)
                file.write(bytes(count))
        assert said(start("a", 3)) == "6 compiled", pattern
    assert said(start("a", 3)) == "6 loaded"


def test_it_runs_where_nothing_can_be_written(start, tmp_path):
    (tmp_path / "a file").touch()
    assert said(start("a", 3, cache=tmp_path / "a file" / "cache")) == "6 compiled"
