"""In CI a skip fails, unless the outside data is absent."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

WHOLE_MODULE = 'import pytest\npytest.importorskip("no_such_module")\n'
SINGLE_TESTS = """
import pytest

@pytest.mark.skipif(True, reason="no program")
def test_marked(): pass

def test_in_its_body(): pytest.skip("no display")

def test_without_data(data): pass

def test_that_runs(): pass
"""


@pytest.mark.parametrize(
    ("forbidden", "status", "summary"),
    [("", 0, "1 passed, 4 skipped in"), ("1", 1, "1 failed, 1 passed, 1 skipped, 2 errors in")],
)
def test_only_absent_data_excuses_a_skip_in_ci(tmp_path, forbidden, status, summary):
    tests = tmp_path / "project" / "tests"
    tests.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("conftest.py"), tests)
    (tests / "test_module.py").write_text(WHOLE_MODULE)
    (tests / "test_single.py").write_text(SINGLE_TESTS)
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--color=no", "--continue-on-collection-errors"],
        cwd=tests,
        env=os.environ | {"KAZASHIO_FORBID_SKIPS": forbidden},
        capture_output=True,
        text=True,
    )
    assert done.returncode == status and summary in done.stdout, done.stdout
