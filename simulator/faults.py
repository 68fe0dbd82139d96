"""The ways in which a run ends early."""

from isa.errors import IloccError, Position


class Trap(IloccError):  # noqa: N818
    """The simulated program did something that the machine refuses, after printing `output`."""

    def __init__(self, message: str, position: Position | None = None, output: str = "") -> None:
        super().__init__(message, position)
        self.output = output


class Fault(Exception):  # noqa: N818
    """A trap that does not know its instruction yet. The interpreter adds that."""


class Exit(Exception):  # noqa: N818
    """The program has called `exit`."""

    def __init__(self, status: int) -> None:
        self.status = status
