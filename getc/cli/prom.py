"""`getc prom`. Its commands load on first use, so that other commands do not start more slowly."""

from typing import Any

import typer
from typer.core import TyperGroup


class _LateGroup(TyperGroup):
    def _load(self) -> None:
        if not self.commands:
            from getc.cli.prom_commands import commands

            self.commands = typer.main.get_group(commands).commands

    def list_commands(self, ctx: Any) -> list[str]:
        self._load()
        return super().list_commands(ctx)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        self._load()
        return super().get_command(ctx, cmd_name)


prom = typer.Typer(
    cls=_LateGroup, rich_markup_mode=None, help="Read, edit and build GE-MARC V and DIGICOM 420 radio PROMs."
)


@prom.callback(invoke_without_command=True)
def _show_help_without_a_command(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        print(context.get_help())
