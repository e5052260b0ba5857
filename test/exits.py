"""exits.py CODE COMMAND...: runs the command, which must exit with CODE. Its errors go to standard output."""

import subprocess
import sys

code = subprocess.run(sys.argv[2:], stderr=subprocess.STDOUT).returncode
if code != int(sys.argv[1]):
    sys.exit(f"exit code {code}, expected {sys.argv[1]}")
