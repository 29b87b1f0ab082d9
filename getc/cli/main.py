"""The `getc` command: its subcommands, and how every one of them ends."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

import typer

from getc.cli.debug import debug
from getc.cli.disasm import disasm
from getc.cli.edacs import edacs
from getc.cli.filters import filters
from getc.cli.new import header, new
from getc.cli.profile import profile
from getc.cli.prom import prom
from getc.cli.radio import radio
from getc.cli.run import run
from getc.cli.site import site
from getc.cli.switches import switches
from getc.cli.timing import timing
from getc.cli.tone import tone
from getc.common.errors import Error, InputWarning
from getc.common.text import printable

_BAD_INPUT = 2
# As a shell reports a program ended by SIGINT or SIGPIPE.
_INTERRUPTED = 130
_PIPE_CLOSED = 141

app = typer.Typer(
    add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]}
)
app.command()(run)
app.add_typer(site, name="site")
app.add_typer(edacs, name="edacs")
app.command()(debug)
app.command()(timing)
app.command()(filters)
app.command()(switches)
app.command()(disasm)
app.command()(profile)
app.command()(new)
app.command()(header)
app.add_typer(prom, name="prom")
app.add_typer(tone, name="tone")
app.add_typer(radio, name="radio")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"getc {version('getc-emu')}")
        except PackageNotFoundError:
            print("getc (run from source, not installed)")
        raise typer.Exit


@app.callback()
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


def _run(arguments: list[str]) -> int:
    # Typer's own main() would draw boxes round errors, and end a closed pipe with status 1: "a check failed".
    command = typer.main.get_command(app)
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
