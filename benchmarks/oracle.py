"""Both engines and every bound against the oracle on 5,000 seeded small instances: the tests' sample, enlarged."""

import os
import subprocess
import sys
from pathlib import Path

command = [sys.executable, "-m", "pytest", "-q", "-n", "2", "tests/nwexact/exact", *sys.argv[1:]]
sys.exit(subprocess.call(command, cwd=Path(__file__).parent.parent, env={"NWEXACT_CASES": "5000"} | os.environ))
