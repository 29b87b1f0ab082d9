"""Reads a sheet's TOML into its type and its values by dotted key."""

import re
from collections.abc import Iterator, Mapping

from getc.common.errors import InvalidValue
from getc.common.text import printable, quoted
from getc.common.toml import parse_toml

FORMAT_VERSION = 1
MAX_FILE_BYTES = 1024 * 1024

_DEEPEST_KEY = 4
_CAPITAL_BOOLEAN = re.compile(r"^([^#\"'\n]*=\s*)(true|false)\b", re.IGNORECASE | re.MULTILINE)
_DECIMAL_COMMA = re.compile(r"^([^#\"'\n\[{=]*=[ \t]*-?[0-9]+),([0-9]+[ \t]*(?:#.*)?)$", re.MULTILINE)
_COMMA_IN_TABLE = re.compile(r"(_mhz[ \t]*=[ \t]*[0-9]+),([0-9]+[ \t]*[,}])", re.IGNORECASE)
_LIST_OF_NUMBERS = re.compile(r"=[ \t]*\[[0-9.,;\s]*\]")
_COMMA_IN_LIST = re.compile(r"(?<![0-9.])([0-9]{3}),([0-9]{4})(?![0-9.])")


def _list_with_points(found: re.Match[str]) -> str:
    if ";" in found[0]:
        return found[0].replace(",", ".").replace(";", ",")
    return _COMMA_IN_LIST.sub(r"\1.\2", found[0])


def parse_sheet(text: str) -> tuple[object, dict[str, object]]:
    text = _CAPITAL_BOOLEAN.sub(lambda found: found[1] + found[2].lower(), text.replace("\xa0", " "))
    text = _COMMA_IN_TABLE.sub(r"\1.\2", _DECIMAL_COMMA.sub(r"\1.\2", text))
    text = _LIST_OF_NUMBERS.sub(_list_with_points, text)
    try:
        document = parse_toml(text)
    except ValueError as error:
        raise InvalidValue(f"not a sheet in TOML: {printable(str(error)[:200])}") from None
    values: dict[str, object] = {}
    for key, value in flattened(document, ()):
        if key in values:
            raise InvalidValue(f"{quoted(key)} is given twice")
        values[key] = value
    if "version" not in values or "type" not in values:
        raise InvalidValue("a sheet must begin with version and type; `getc prom new` writes one")
    if quoted(version := values.pop("version")).strip("'") != str(FORMAT_VERSION):
        raise InvalidValue(f"version is {quoted(version)}, but this getc reads version {FORMAT_VERSION}")
    return values.pop("type"), values


def flattened(table: Mapping[str, object], path: tuple[str, ...]) -> Iterator[tuple[str, object]]:
    for typed, value in table.items():
        name = re.sub(r"[- ]", "_", typed.strip().lower())
        if path == ("raw",):
            name = name.upper()
        elif name.isdigit():
            name = name.lstrip("0") or "0"
        if isinstance(value, Mapping) and len(path) < _DEEPEST_KEY:
            yield from flattened(value, (*path, name))
        else:
            yield ".".join((*path, name)), value
