"""The debugger's commands. Each takes the session and the rest of its line, and gives lines of text."""

from getc.debug.commands import control, frames, looking, outside, running, showing, site, stopping
from getc.debug.commands.table import COMMANDS, Command, find_command

__all__ = ["COMMANDS", "Command", "find_command"]

for _module in (running, stopping, looking, frames, showing, outside, site, control):
    COMMANDS.update((command.name, command) for command in _module.command.commands)
