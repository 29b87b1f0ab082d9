"""Puts users' own text into one-line messages."""

import difflib
import os
from collections.abc import Iterable

from getc.common.errors import UnknownName

_LONGEST_QUOTE = 60
_MOST_NAMES_LISTED = 12


def printable(text: str) -> str:
    """Return `text` with everything that could break or disguise a terminal line shown as an escape."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else _escape(char) for char in text)


def _escape(char: str) -> str:
    # Python carries the undecodable bytes of file names and arguments as these surrogates.
    if "\udc80" <= char <= "\udcff":
        return f"\\x{ord(char) - 0xDC00:02x}"
    return char.encode("unicode_escape").decode("ascii")


def quoted(value: object) -> str:
    """Show a value in a message: printable, shortened in the middle if long, and in quotes if it is text."""
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str):
        return f"'{printable(_shorten(value))}'"
    try:
        return printable(_shorten(str(value)))
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a huge number"


def _shorten(text: str) -> str:
    if len(text) <= _LONGEST_QUOTE:
        return text
    return f"{text[: _LONGEST_QUOTE - 20]}...{text[-17:]}"


def nearest(name: str, valid_names: Iterable[str]) -> str | None:
    """Return the valid name most like `name`, ignoring case, or None if none is close."""
    by_folded = {valid.casefold(): valid for valid in valid_names}
    matches = difflib.get_close_matches(name[:200].strip().casefold(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def unknown_name(kind: str, name: object, valid_names: Iterable[str]) -> UnknownName:
    """Build the error for a `kind` of thing, such as "register", that has no member called `name`."""
    names = list(valid_names)
    message = f"unknown {kind} {quoted(name)}"
    if isinstance(name, str) and (suggestion := nearest(name, names)) is not None:
        return UnknownName(f"{message}; did you mean {quoted(suggestion)}?")
    if not names:
        return UnknownName(message)
    listed = printable(", ".join(names[:_MOST_NAMES_LISTED]))
    if len(names) > _MOST_NAMES_LISTED:
        listed += f" and {len(names) - _MOST_NAMES_LISTED} more"
    return UnknownName(f"{message}; choose from {listed}")
