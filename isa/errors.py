"""Source texts, positions in them, and the error type that points at one."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import NamedTuple

_EXCERPT_WIDTH = 100
_LONGEST_WORD = 300  # of a message, which may quote a name of any length
MOST_ERRORS_SHOWN = 20


class Source:
    """A text with `\\n` line ends, and the name by which messages call it."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def position_at(self, offset: int) -> "Position":
        line_start = self.text.rfind("\n", 0, offset) + 1
        return Position(self, self.text.count("\n", 0, offset) + 1, offset - line_start + 1)


class Position(NamedTuple):
    """Lines and columns count from 1."""

    source: Source
    line: int
    column: int = 1

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        """The line, clipped if it is long, with a caret under the column."""
        if not 1 <= self.line <= len(self.source.lines):
            return ""
        text = self.source.lines[self.line - 1]
        caret = min(max(self.column - 1, 0), len(text))
        start = max(0, min(caret - _EXCERPT_WIDTH // 2, len(text) - _EXCERPT_WIDTH))
        end = start + _EXCERPT_WIDTH
        # Control characters would move the terminal's cursor away from the caret.
        shown = "".join(c if c.isprintable() else " " for c in text[start:end])
        before, after = "..." * (start > 0), "..." * (end < len(text))
        return (
            f"    {before}{shown}{after}".rstrip() + f"\n    {' ' * (len(before) + caret - start)}^"
        )


def describe(message: str, position: Position | None) -> str:
    """`file:line:column: message`, then the line and a caret."""
    if len(message) > _LONGEST_WORD:
        message = re.sub(rf"(?<!\S)(\S{{{_LONGEST_WORD}}})\S+", r"\1...", message)
    if position is None:
        return message
    return f"{position}: {message}\n{position.excerpt()}".rstrip()


class IloccError(Exception):
    """Bad input, a trap or a failed check. `str()` gives the message as a user should see it."""

    def __init__(self, message: str, position: Position | None = None) -> None:
        super().__init__(message, position)
        self.message = message
        self.position = position

    def __str__(self) -> str:
        return describe(self.message, self.position)


class UsageError(IloccError):
    """Options that name nothing, or that cannot work together."""


def raise_any(errors: Iterable[IloccError]) -> None:
    """Raise them as one, so that a single run reports every bad line. Only a screenful is taken."""
    found = list(islice(errors, MOST_ERRORS_SHOWN + 1))
    if len(found) == 1:
        raise found[0]
    if found:
        shown = [str(error) for error in found[:MOST_ERRORS_SHOWN]]
        raise IloccError("\n".join(shown + ["... and more errors"] * (len(found) > len(shown))))


def suggestion(word: str, known: Iterable[str]) -> str:
    """`; did you mean X?` for the nearest known name, or nothing if none is near."""
    from difflib import get_close_matches

    bare = {name.lstrip("-"): name for name in sorted(known)}  # dashes make all flags look alike
    nearest = get_close_matches(word[:100].lstrip("-"), bare, n=1)
    return f"; did you mean '{bare[nearest[0]]}'?" if nearest else ""
