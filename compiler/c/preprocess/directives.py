"""Obeys the lines that start with `#`, and passes the others on to macro expansion."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count

from compiler.c.limits import MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_TOKENS
from compiler.c.preprocess.conditions import holds
from compiler.c.preprocess.headers import File, Headers, built_in_header
from compiler.c.preprocess.macros import Expander, Macro, parse_definition
from compiler.c.preprocess.tokens import Kind, Token, escaped, spell, token_lines, too_many_tokens
from isa.errors import IloccError, Source, UsageError, describe, suggestion

_OPENERS = ("if", "ifdef", "ifndef")
_CONDITIONALS = (*_OPENERS, "elif", "else", "endif")


def preprocess(
    source: Source, headers: Headers, defines: Sequence[str], warn: Callable[[str], None]
) -> list[Token]:
    macros = _predefined() | dict(map(_command_line_macro, defines))
    return _Preprocessor(macros, headers, warn).run(source)


@cache
def _predefined() -> dict[str, Macro]:
    lines = built_in_header("predefined.h").lines
    return {name.text: parse_definition(rest) for _, _, name, *rest in lines}


def _command_line_macro(define: str) -> tuple[str, Macro]:
    head, equals, value = define.partition("=")
    if not re.fullmatch(r"[A-Za-z_]\w*(\(.*\))?", head):
        raise UsageError(f"-D takes NAME or NAME=VALUE, not '{define[:100]}'")
    source = Source("<command line>", f"{head} {value if equals else 1}".replace("\n", " "))
    name, *rest = token_lines(source)[0]
    return name.text, parse_definition(rest)


@dataclass
class _Conditional:
    """An open `#if`. It is `settled` once no later branch can be taken."""

    opener: Token
    taking: bool
    settled: bool
    has_else: bool = False


@dataclass
class _OpenFile:
    """`name` and `line_shift` are what `#line` changes. Messages ignore them."""

    identity: str
    lines: Iterator[list[Token]]
    name: str
    line_shift: int = 0
    conditionals: list[_Conditional] = field(default_factory=list)

    @property
    def is_skipping(self) -> bool:
        return bool(self.conditionals) and not self.conditionals[-1].taking


class _Preprocessor:
    def __init__(
        self, macros: dict[str, Macro], headers: Headers, warn: Callable[[str], None]
    ) -> None:
        self.macros = macros
        self.expander = Expander(macros)
        self.headers = headers
        self.warn = warn
        self.files: list[_OpenFile] = []
        self.includes = 0
        self.once: set[str] = set()
        self.pushed: dict[str, list[Macro | None]] = {}
        counter = count()
        macros["__COUNTER__"] = _computed(Kind.NUMBER, lambda _: next(counter))
        macros["__FILE__"] = _computed(Kind.STRING, lambda _: f'"{self.files[-1].name}"')
        macros["__LINE__"] = _computed(
            Kind.NUMBER, lambda token: token.position.line + self.files[-1].line_shift
        )

    def run(self, source: Source) -> list[Token]:
        self._open(File(source.name, token_lines(source)))
        return self.expander.expand(self._tokens())

    def _open(self, file: File) -> None:
        name = file.lines[0][0].position.source.name if file.lines else ""
        self.files.append(_OpenFile(file.identity, iter(file.lines), escaped(name)))

    def _tokens(self) -> Iterator[Token]:
        """Directives are obeyed only as the expander gets to them."""
        read = 0
        while True:
            file = self.files[-1]
            line = next(file.lines, None)
            if line is None:
                if file.conditionals:
                    opener = file.conditionals[-1].opener
                    raise IloccError(f"this #{opener.text} has no #endif", opener.position)
                if len(self.files) == 1:
                    return
                self.files.pop()
            elif (read := read + len(line)) > MAX_TOKENS:
                raise too_many_tokens(line[0].position)
            elif line[0].text != "#":
                yield from () if file.is_skipping else line
            elif len(line) > 1 and line[1].text in _CONDITIONALS:
                self._conditional(file, line[1], line[2:])
            elif len(line) > 1 and not file.is_skipping:
                yield from self._directive(line[1], line[2:])

    def _conditional(self, file: _OpenFile, directive: Token, rest: list[Token]) -> None:
        if directive.text in _OPENERS:
            file.conditionals.append(_Conditional(directive, False, settled=file.is_skipping))
        elif not file.conditionals:
            raise IloccError(f"this #{directive.text} has no #if", directive.position)
        current = file.conditionals[-1]
        if directive.text == "endif":
            file.conditionals.pop()
            return
        if current.has_else:
            raise IloccError(f"#{directive.text} cannot follow #else", directive.position)
        current.has_else = directive.text == "else"
        current.taking = not current.settled and self._is_taken(directive, rest)
        current.settled |= current.taking

    def _is_taken(self, directive: Token, rest: list[Token]) -> bool:
        if directive.text in ("if", "elif"):
            return holds(directive, rest, self.expander)
        if directive.text == "else":
            return True
        return (_macro_name(directive, rest) in self.macros) == (directive.text == "ifdef")

    def _directive(self, directive: Token, rest: list[Token]) -> list[Token]:
        match directive.text:
            case "define":
                self.macros[_macro_name(directive, rest)] = parse_definition(rest[1:])
            case "undef":
                self.macros.pop(_macro_name(directive, rest), None)
            case "include":
                self._include(directive, rest)
            case "pragma":
                return self._pragma(directive, rest)
            case "line":
                self._line(directive, self.expander.expand(iter(rest)))
            case "error":
                raise IloccError(f"#error {spell(rest)[:200]}", directive.position)
            case "warning":
                self.warn(describe(f"warning: {spell(rest)[:200]}", directive.position))
            case name if directive.kind is not Kind.NUMBER and name != "ident":
                known = (*_CONDITIONALS, "define", "undef", "include", "pragma", "line", "error")
                message = f"unknown directive '#{name[:40]}'{suggestion(name, known)}"
                raise IloccError(message, directive.position)
        return []

    def _include(self, directive: Token, rest: list[Token]) -> None:
        if rest and rest[0].kind is Kind.NAME:
            rest = self.expander.expand(iter(rest))
        written = re.match(r'"([^"]+)"|<([^>]+)>', spell(rest))
        if written is None:
            raise IloccError('expected "file" or <file> after #include', directive.position)
        position = rest[0].position
        self.includes += 1
        if len(self.files) > MAX_INCLUDE_DEPTH:
            message = f"includes may be nested at most {MAX_INCLUDE_DEPTH} deep; "
            raise IloccError(message + "does a header include itself?", position)
        if self.includes > MAX_INCLUDES:
            raise IloccError(f"a file may cause at most {MAX_INCLUDES:,} includes", position)
        file = self.headers.find(written[1] or written[2], bool(written[1]), position)
        if file.identity not in self.once:
            self._open(file)

    def _pragma(self, directive: Token, rest: list[Token]) -> list[Token]:
        """A pragma that is not the preprocessor's own goes on to the parser, as a `_Pragma`."""
        match [token.text for token in rest]:
            case ["once"]:
                self.once.add(self.files[-1].identity)
            case ["push_macro", "(", name, ")"]:
                self.pushed.setdefault(name, []).append(self.macros.get(name[1:-1]))
            case ["pop_macro", "(", name, ")"] if self.pushed.get(name):
                self.macros.pop(name[1:-1], None)
                if macro := self.pushed[name].pop():
                    self.macros[name[1:-1]] = macro
            case _:
                kinds = (Kind.NAME, Kind.PUNCTUATOR, Kind.STRING, Kind.PUNCTUATOR)
                texts = ("_Pragma", "(", f'"{escaped(spell(rest))}"', ")")
                return [
                    Token(kind, text, directive.position)
                    for kind, text in zip(kinds, texts, strict=True)
                ]
        return []

    def _line(self, directive: Token, rest: list[Token]) -> None:
        written = re.fullmatch(r'([0-9]{1,10}) ?(?:"(.*)")?', spell(rest))
        if written is None:
            raise IloccError("""expected the form '#line 12 "file"'""", directive.position)
        file = self.files[-1]
        file.line_shift = int(written[1]) - directive.position.line - 1
        file.name = written[2] or file.name


def _computed(kind: Kind, value: Callable[[Token], object]) -> Macro:
    return Macro(compute=lambda token: token._replace(kind=kind, text=str(value(token))))


def _macro_name(directive: Token, rest: list[Token]) -> str:
    if not rest or rest[0].kind is not Kind.NAME:
        raise IloccError(f"the name of a macro must follow #{directive.text}", directive.position)
    return rest[0].text
