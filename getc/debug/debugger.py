"""The debugger as Python programs use it."""

from typing import Self

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.debug.interpreter import Interpreter
from getc.debug.site_target import SiteTarget
from getc.debug.target import Target
from getc.mcs51.machine import Machine
from getc.site.site import Site


class Debugger:
    """The commands of `getc debug`, on a Machine, Board or Site. It records any history until closed."""

    def __init__(self, machine: Machine | Site) -> None:
        if not isinstance(machine, Machine | Site):
            raise InvalidValue(f"a debugger needs a Machine or a Board, or a Site, not {quoted(machine)}")
        self._target = SiteTarget(machine) if isinstance(machine, Site) else Target(machine)
        self._interpreter = Interpreter(self._target)
        self._is_closed = False

    @property
    def machine(self) -> Machine:
        """The one that it was given, unless `load` has brought in another. Of a site, the selected board."""
        return self._target.machine

    def execute(self, commands: str) -> str:
        """Run commands, one to a line, and return what they print. A bad one raises `getc.Error`."""
        if not isinstance(commands, str):
            raise InvalidValue(f"a command is text, not {quoted(commands)}")
        if self._is_closed:
            raise InvalidValue("this debugger is closed")
        printed: list[str] = []
        for line in [line for line in commands.split("\n") if line.strip()] or [""]:
            self._interpreter.session.is_interrupted = False
            printed += self._interpreter.execute(line)
            if self._interpreter.session.is_interrupted:
                raise KeyboardInterrupt
        return "\n".join(printed)

    def close(self) -> None:
        """Stop recording the history."""
        if not self._is_closed:
            self._is_closed = True
            self._target.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
