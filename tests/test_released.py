"""Programs written against a release keep working, and what users stored with it opens."""

import subprocess
import sys

from support.shared import shared


def test_no_promise_to_users_is_broken(tmp_path):
    command = [sys.executable, shared("released/check.py")]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert " in 0 releases" not in done.stdout
