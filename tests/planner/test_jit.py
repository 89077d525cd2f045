"""The cache of compiled kernels, which leans on parts of numba that are not public."""

import os
import shutil
import subprocess
import sys

from planner.kernels import jit

KERNEL = """
from jit import kernel, on_first_compile
from step import step

@kernel
def twice(number):
    return step(step(number))

with on_first_compile(lambda: print("compiled")):
    print(twice(1))
"""
STEP = "from jit import inlined\n\n@inlined\ndef step(number):\n    return number + {}\n"


def test_in_a_package_that_cannot_be_written_to_a_kernel_is_cached_and_follows_the_other_files(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    shutil.copy(jit.__file__, package)
    (package / "twice.py").write_text(KERNEL)
    (package / "__pycache__").write_text("")  # A file in the folder's place stops root too.
    env = {**os.environ, "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path), "NUMBA_CACHE_DIR": ""}

    def printed(added):
        (package / "step.py").write_text(STEP.format(added))
        return subprocess.check_output(
            [sys.executable, "twice.py"], cwd=package, env=env, text=True, timeout=120
        ).split()

    assert [printed(1), printed(1), printed(5)] == [["compiled", "3"], ["3"], ["compiled", "11"]]
