"""Outcomes, saved as they come, so that an interrupted run goes on where it stopped.

The file has a line of JSON for its format, then one for each outcome. An outcome is filed under a
digest of all that it depends on, so it is never taken for that of a changed submission or suite.
"""

import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ilocc.grading.outcome import Outcome, Status
from isa.errors import IloccError

FORMAT = 1


class Journal:
    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._file, self._path = file, path
        self.outcomes: dict[str, Outcome] = {}
        file.seek(0)
        *lines, torn = file.read().split(b"\n")
        if lines:
            self._require_format(lines[0])
        file.truncate(file.tell() - len(torn))
        if not lines:
            self._write({"format": FORMAT})
        for line in lines[1:]:
            with suppress(ValueError, KeyError, TypeError):  # a damaged one is simply run again
                entry = json.loads(line)
                outcome = Outcome(Status(entry["status"]), entry["message"], entry["counts"])
                self.outcomes[entry["key"]] = outcome

    def record(self, key: str, outcome: Outcome) -> None:
        self._write({"key": key, **outcome._asdict()})
        self.outcomes[key] = outcome

    def _write(self, entry: dict[str, object]) -> None:
        try:
            self._file.write(json.dumps(entry).encode() + b"\n")
        except OSError as error:
            raise IloccError(f"{self._path}: cannot write it: {error.strerror}") from None

    def _require_format(self, line: bytes) -> None:
        try:
            version = json.loads(line)["format"]
        except (ValueError, KeyError, TypeError):
            raise IloccError(f"{self._path}: this is not a grader's journal; move it") from None
        if version != FORMAT:
            raise IloccError(f"{self._path}: format {version} needs a newer ilocc")


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b", buffering=0)
    except OSError as error:
        raise IloccError(f"{path}: cannot write it: {error.strerror}") from None
    with file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise IloccError(f"{path.parent}: another grader is at work in this folder") from None
        yield Journal(file, path)
