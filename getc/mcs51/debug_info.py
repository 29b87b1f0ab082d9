"""What a compiler tells of a program beyond names and addresses."""

from typing import Literal, NamedTuple

from getc.mcs51.c_types import CType

# A map does not tell SFRs, their bits and variables placed with __at apart: those are all "absolute".
Space = Literal["code", "data", "xdata", "bit", "absolute"]


class SourceLine(NamedTuple):
    """`file` has no folder. `address` is where this stretch of the line's code begins."""

    file: str
    line: int
    address: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Variable(NamedTuple):
    """`address` is None for a bit that only a missing listing would locate. A static has a `module`."""

    name: str
    space: Space
    address: int | None
    size: int
    type: CType
    module: str = ""


class Parameter(NamedTuple):
    """`address` is in the space, or on the stack an offset from the frame, or in registers a bit's number."""

    name: str
    place: Space | Literal["registers", "stack"]
    address: int | None
    type: CType
    number: int | None = None
    """Its position, from 1, if it has a cell of its own."""


class Function(NamedTuple):
    """Its code is from `start` to just before `end`. SDCC does not record every one of its `parameters`."""

    name: str
    start: int
    end: int
    returns: CType
    module: str = ""
    interrupt: int | None = None
    parameters: tuple[Parameter, ...] = ()


class DebugInfo(NamedTuple):
    lines: tuple[SourceLine, ...] = ()
    functions: tuple[Function, ...] = ()
    variables: tuple[Variable, ...] = ()
