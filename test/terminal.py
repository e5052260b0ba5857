"""terminal.py COMMAND...: runs the command on a terminal, interrupts it at the first "%", and prints its errors."""

import os
import pty
import signal
import subprocess
import sys

ours, theirs = pty.openpty()
child = subprocess.Popen(sys.argv[1:], stderr=theirs, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
os.close(theirs)
shown = b""
try:
    while piece := os.read(ours, 4096):
        if b"%" in piece and b"%" not in shown:
            child.send_signal(signal.SIGINT)
        shown += piece
except OSError:  # The other end has closed.
    pass
print(shown.replace(b"\x1b[K", b"<erased>").replace(b"\r", b"\n").decode())
print("exit code", child.wait())
