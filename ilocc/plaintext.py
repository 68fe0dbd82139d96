"""Plain text for a terminal, a spreadsheet or Markdown, in which users' text stays text."""

import re
from collections.abc import Sequence

_FORMULA_STARTS = tuple("=+-@＝＋－＠")
# Between two letters an underscore means nothing. `:`, `@` and `www.` would make links.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$!#:@]|(?<![^\W_])_|_(?![^\W_])|(?<=www)\.", re.IGNORECASE)


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c in "\n\t" else "?" for c in text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def for_spreadsheet(cell: str) -> str:
    """A spreadsheet runs a cell that looks like a formula, unless an apostrophe comes first."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell


def for_markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", one_line(text))


def in_columns(rows: Sequence[Sequence[str]], gap: str) -> list[str]:
    """Lines of one length: a name on the left, then numbers aligned on the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        gap.join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])])
        for name, *numbers in rows
    ]
