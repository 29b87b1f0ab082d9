"""The `getc` command: its subcommands, and how every one of them ends."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

from getc.common.errors import Error, InputWarning
from getc.common.text import printable

_BAD_INPUT = 2
# As a shell reports a program ended by SIGINT or SIGPIPE.
_INTERRUPTED = 130
_PIPE_CLOSED = 141

# Each is a function or a Typer of that name, in the module of that name unless _MODULES says otherwise.
_COMMANDS = (
    *("run", "site", "edacs", "debug", "timing", "filters", "switches", "disasm", "profile", "new", "header"),
    *("prom", "tone", "radio"),
)
_MODULES = {"header": "new"}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"getc {version('getc-emu')}")
        except PackageNotFoundError:
            print("getc (run from source, not installed)")
        raise typer.Exit


def _getc(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """A cycle-exact emulator of the GE Trunking Card (GETC) and its 8031 processor."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if sys.stdout is None:
        return _fail("standard output is closed")
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv) or ["--help"])
        sys.stdout.flush()  # now, while a failure can still be reported
    except Error as error:
        return _fail(str(error))
    except typer.TyperException as error:
        return _fail(error.format_message())
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except BrokenPipeError:
        _abandon_output()
        return _PIPE_CLOSED
    except OSError as error:  # such as a full disk behind standard output
        _abandon_output()
        return _fail(str(error))
    return status


def _app_for(wanted: str) -> typer.Typer:
    """With only the command that is wanted, if it is one: setting them all up is slow."""
    help_names = {"help_option_names": ["-h", "--help"]}
    app = typer.Typer(add_completion=False, rich_markup_mode=None, context_settings=help_names)
    app.callback()(_getc)
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        command = getattr(import_module(f"getc.cli.{_MODULES.get(name, name)}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command()(command)
    return app


def _run(arguments: list[str]) -> int:
    # Typer's own main() would draw boxes round errors, and end a closed pipe with status 1: "a check failed".
    command = typer.main.get_command(_app_for(arguments[0]))
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = _show_warning
        try:
            with command.make_context("getc", arguments) as context:
                command.invoke(context)
        except typer.Exit as request:
            return request.exit_code
    return 0


def _show_warning(message: Warning | str, *_origin: object, **_named_origin: object) -> None:
    _report(f"warning: {message}")


def _fail(cause: str) -> int:
    _report(cause)
    return _BAD_INPUT


def _report(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"getc: {printable(message)}", file=sys.stderr)


def _abandon_output() -> None:
    """Keep Python from complaining at exit about output that cannot be written."""
    try:
        sys.stdout.flush()
    except OSError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
