"""Which definition each name with linkage means, and what each thing is called in ILOC."""

import re
from collections.abc import Iterable, Sequence

from compiler.c import library
from compiler.c.tree import Variable
from compiler.c.typecheck.scope import Unit
from compiler.c.types import Signature
from isa.errors import IloccError, Position
from isa.ir import Symbol


class Namer:
    """Gives out each name once. Later takers get it with a number."""

    def __init__(self, separator: str, reserved: Iterable[str] = ()) -> None:
        self._separator = separator
        self._takers = dict.fromkeys(reserved, 1)

    @staticmethod
    def spelled(name: str) -> str:
        """In the letters that ILOC allows."""
        return re.sub(r"[^\w.]", lambda other: f"_u{ord(other[0]):04x}", name, flags=re.ASCII)

    def fresh(self, wanted: str) -> str:
        name = stem = self.spelled(wanted)
        while name in self._takers:
            self._takers[stem] += 1
            name = f"{stem}{self._separator}{self._takers[stem]}"
        self._takers[name] = 1
        return name


class Symbols:
    """The user's definitions come first, then the library's. `variables` is keyed by ILOC name.

    A function keeps its C name if it can. Where the user's `putchar` and the simulator's are both
    needed, the name is recorded in `contested`; link again with it `reserved` for the simulator.
    """

    def __init__(
        self, units: Sequence[Unit], start: Variable | None, reserved: Iterable[str] = ()
    ) -> None:
        self.externals: dict[str, Variable] = {}
        for unit in units:
            for variable in unit.linked.values():
                if variable.external and variable.defined:
                    earlier = self.externals.setdefault(variable.name, variable)
                    self.externals[variable.name] = _prevailing(earlier, variable)
        self.variables: dict[str, Variable] = {}
        self.contested: list[str] = []
        self._names: dict[Variable, str] = {}
        self._namer = Namer(".", ["main", *reserved])
        if start:
            self._name(start, "main")
        statics = [each for unit in units for each in unit.linked.values() if not each.external]
        for variable in (*self.externals.values(), *statics):
            if variable is not start:
                self._name(variable, self._namer.fresh(variable.name))

    def definition(self, variable: Variable) -> Variable:
        """The variable itself, if nothing defines it."""
        if not variable.external:
            return variable
        users = None if variable.library else self.externals.get(variable.name)
        return users or library.definition(variable.name) or variable

    def signature(self, function: Variable) -> Signature | None:
        """How a function really takes its arguments, whatever the caller's file declares."""
        definition = self.definition(function)
        if definition.body:
            return definition.body.signature
        return definition.type if isinstance(definition.type, Signature) else None

    def symbol(self, variable: Variable, position: Position) -> Symbol:
        definition = self.definition(variable)
        if isinstance(definition.type, Signature) != isinstance(variable.type, Signature):
            message = f"'{variable.name}' is a function in one place and a variable in another"
            raise IloccError(message, position)
        if definition not in self._names:
            is_built_in = definition.library and not definition.defined
            name = definition.name if is_built_in else self._namer.fresh(definition.name)
            self._name(definition, name)
        return Symbol(self._names[definition])

    def _name(self, variable: Variable, name: str) -> None:
        if name in self.variables:
            self.contested.append(name)
        self._names[variable], self.variables[name] = name, variable


def _prevailing(earlier: Variable, later: Variable) -> Variable:
    """As old linkers did, let `int x;` in several files be one variable."""
    if earlier is later:
        return later
    if (earlier.body is None) == (later.body is None):
        if earlier.inline or later.inline:
            return earlier if later.inline else later
        if not later.body and not (earlier.image and later.image):
            return max(earlier, later, key=lambda each: (bool(each.image), each.type.size))
    first = earlier.position
    message = f"'{later.name}' is already defined at {first.source.name}:{first.line}"
    raise IloccError(message, later.position)
