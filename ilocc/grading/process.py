"""Runs a command within limits, and leaves nothing of it running.

This guards against accidents. It is no sandbox: the command has all of the grader's rights.
"""

import ctypes
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

import psutil

from ilocc.grading.outcome import Status
from ilocc.grading.suite import Limits

_POLL_SECONDS = 0.05
_LARGEST_FILE = 256 << 20
_ERROR_BYTES_KEPT = 4000
_PR_SET_CHILD_SUBREAPER = 36


class Finished(NamedTuple):
    """`exceeded` names the limit that it broke. `errors` is the end of its standard error."""

    exceeded: Status | None
    exit: int
    output: bytes
    errors: str


def run_limited(
    command: Sequence[str], folder: Path, environment: Mapping[str, str], limits: Limits
) -> Finished:
    """For a process that exists to do this once: it kills all of that process's descendants."""
    _adopt_orphans()
    _lower_limit(resource.RLIMIT_CORE, 0)
    _lower_limit(resource.RLIMIT_FSIZE, _LARGEST_FILE)
    # Files, not pipes: a child that keeps one open cannot make us wait.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        process = None
        try:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                start_new_session=True,
            )
            exceeded = _watch(process, (output, errors), limits)
        finally:
            _kill_all(process)
        output.seek(0)
        errors.seek(max(_size(errors) - _ERROR_BYTES_KEPT, 0))
        last_words = errors.read(_ERROR_BYTES_KEPT).decode(errors="replace")
        return Finished(exceeded, process.returncode, output.read(limits.output), last_words)


def _watch(
    process: subprocess.Popen[bytes], streams: Sequence[IO[bytes]], limits: Limits
) -> Status | None:
    deadline = time.monotonic() + limits.seconds
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_SECONDS)
        if sum(map(_size, streams)) > limits.output:
            return Status.OUTPUT_LIMIT
        if process.returncode is not None:
            return None
        if _resident_bytes() > limits.memory:
            return Status.MEMORY_LIMIT
        if time.monotonic() > deadline:
            return Status.TIME_LIMIT


def _size(stream: IO[bytes]) -> int:
    return os.fstat(stream.fileno()).st_size


def _resident_bytes() -> int:
    """Memory in use, not address space, of which Java and Go reserve gigabytes at the start."""
    total = 0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += child.memory_info().rss
    return total


def _kill_all(process: subprocess.Popen[bytes] | None) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
    children = psutil.Process().children(recursive=True)
    if process:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    while children:
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        _, survivors = psutil.wait_procs(children, timeout=1)
        children = [c for c in psutil.Process().children(recursive=True) if c not in survivors]
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})


def _adopt_orphans() -> None:
    """So that we still find a process that has left the group and lost its parent."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _lower_limit(kind: int, most: int) -> None:
    soft, hard = resource.getrlimit(kind)
    if soft == resource.RLIM_INFINITY or soft > most:
        resource.setrlimit(kind, (most, hard))
