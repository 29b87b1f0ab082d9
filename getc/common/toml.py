"""Reads TOML that people have typed, or pasted from a document."""

import re
import tomllib
from typing import Any

from getc.common.errors import InvalidValue
from getc.common.text import quoted

_PLAIN = str.maketrans("\u201c\u201d\u201e\u2018\u2019\u2007\u202f", '"""\'\'  ', "\u200b\ufeff")
_UNQUOTED = re.compile(r"[^=#]+=\s*(?!true\b|false\b)([0-9.]+ ?[A-Za-z]+|[A-Za-z][\w./-]*)\s*(#.*)?")


def parse_toml(text: str) -> dict[str, Any]:
    """Curly quotes stand for straight ones only if the text is not TOML as it is: a path may hold one."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if (plain := text.translate(_PLAIN)) != text:
            return parse_toml(plain)
        raise InvalidValue(f"{error}{_advice(text, str(error))}") from None
    except RecursionError:
        raise InvalidValue("its lists or tables are nested too deeply") from None


def _advice(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1][:200]
    if unquoted := _UNQUOTED.fullmatch(line):
        return f"; write {quoted(unquoted[1])} in quotes"
    return "; write a path that has backslashes in single quotes" if "\\" in line else ""
