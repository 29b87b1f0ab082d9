"""What the readers of all scenarios share: errors with their file and line, lists of tables, paths."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from getc.common.errors import Error, FileError, InvalidValue
from getc.common.files import StrPath, display_name, read_text
from getc.common.text import printable, quoted
from getc.common.toml_table import Misplaced, Reader, placed
from getc.scenario.locating import line_of

Item = TypeVar("Item")


@contextmanager
def scenario_text(path: StrPath, replaced_keys: Collection[str] = ()) -> Iterator[str]:
    """An error in the block gets the file's name and line, unless its key was given some other way."""
    text = read_text(path)
    try:
        if not text.strip():
            raise InvalidValue("is empty")
        yield text
    except (ValueError, RecursionError, Error) as error:
        route = error.route if isinstance(error, Misplaced) else ()
        if route and route[0] in replaced_keys:
            raise
        line = f"line {found}: " if (found := line_of(text, route)) else ""
        raise FileError(f"{display_name(path)}: {line}{printable(str(error))}") from None


def read_each(
    name: str, tables: Any, read: Callable[[Any], Item], unique: str = "", top_keys: Sequence[str] = ()
) -> tuple[Item, ...]:
    """Read the tables [[name]]. No two items may have the same attribute `unique`."""
    items, seen = [], set()
    for count, table in enumerate(tables):
        try:
            items.append(read(table))
            if unique and getattr(items[-1], unique) in seen:
                raise InvalidValue(f"{unique} {quoted(getattr(items[-1], unique))} has been given already")
            seen.add(getattr(items[-1], unique, None))
        except Error as error:
            raise placed(
                _with_hint(error, top_keys), f"[[{name}]] number {count + 1:,}", name, count
            ) from None
    return tuple(items)


def _with_hint(error: Error, top_keys: Sequence[str]) -> Error:
    """A key added at the end of a file belongs to the last table, which is easy to forget."""
    route = error.route if isinstance(error, Misplaced) else ()
    if not str(error).startswith("unknown key") or not route or route[0] not in top_keys:
        return error
    return placed(InvalidValue(f"{route[0]} belongs at the top, before the first table"), "", *route)


def version_reader(version: int) -> Reader[int]:
    def read(value: Any) -> int:
        if value == str(version):
            raise InvalidValue(f"write {version} without quotes")
        if type(value) is not int or value != version:
            raise InvalidValue(f"{quoted(value)} is not a format that this release reads; it reads {version}")
        return value

    return read


def path_reader(folder: Path) -> Reader[str]:
    def read(value: Any) -> str:
        if not isinstance(value, str | os.PathLike):
            raise InvalidValue(f"expected a path, not {quoted(value)}")
        path = folder / os.path.expanduser(value)
        if not os.path.exists(path):  # it may have been written on Windows
            path = folder / os.path.expanduser(value).replace("\\", "/")
        if not os.path.exists(path):
            raise InvalidValue(f"there is no file {display_name(path)}")
        return str(path)

    return read
