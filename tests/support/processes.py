"""Starts `ilocc` as a user's shell would, under a memory cap of 4 GB."""

import os
import resource
import signal
import sys
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen

CAP = 4 << 30
ROOT = Path(__file__).parents[2]


def _prepare():
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell starts background jobs deaf to it


@contextmanager
def started(*arguments, stdout=PIPE, **environment):
    with Popen(
        [sys.executable, "-m", "ilocc", *map(str, arguments)],
        stdin=DEVNULL,
        stdout=stdout,
        stderr=PIPE,
        encoding="utf-8",
        cwd=ROOT,
        env=os.environ | environment,
        preexec_fn=_prepare,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(*arguments, **options):
    """The exit status, the output and the messages."""
    with started(*arguments, **options) as process:
        output, messages = process.communicate(timeout=120)
    return process.returncode, output, messages
