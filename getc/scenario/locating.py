"""Finds tables and keys in TOML text without parsing it. tomllib is slow, and gives no line numbers."""

import re
from collections import Counter
from collections.abc import Iterator

from getc.common.toml_table import Route, plain_key

_QUOTES = "\"'\u201c\u201d\u2018\u2019"
_NAME = rf"[{_QUOTES}]?[\w-]{{1,40}}+[{_QUOTES}]?"
_TOKEN = re.compile(
    rf"""^[^\S\n]*+\[(?P<list>\[)?[^\S\n]*+(?P<header>{_NAME})[^\S\n]*+\]\]?
    | (?<![\w-])(?P<key>{_NAME})[^\S\n]*+=
    | (?P<bracket>[][{{}}])
    | \#.* | "(?:[^"\\\n]|\\.)*+"? | '[^'\n]*+'?""",
    re.MULTILINE | re.VERBOSE,
)


def has_item(text: str, name: str, position: int) -> bool:
    """Whether the top-level list of tables `name` reaches a position, written in any way."""
    if text.count("[[") + text.count("{") <= position:
        return False
    return any(route == (name, position) for route, _ in _places(text))


def line_of(text: str, route: Route) -> int | None:
    """Of the value, or else of the nearest table round it."""
    depth, offset = 0, None
    for found, start in _places(text) if route else ():
        if len(found) > depth and found == route[: len(found)]:
            depth, offset = len(found), start
            if found == route:
                break
    return None if offset is None else text.count("\n", 0, offset) + 1


def _places(text: str) -> Iterator[tuple[Route, int]]:
    counts: Counter[Route] = Counter()
    table: Route = ()
    key: Route = ()
    opened: list[tuple[str, Route]] = []
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "key":
            key = (*(opened[-1][1] if opened else table), plain_key(token[kind].strip(_QUOTES)))
            yield key, token.start()
        elif kind == "header" and not opened:
            table = (plain_key(token[kind].strip(_QUOTES)),)
            if token["list"]:
                counts[table] += 1
                table = (*table, counts[table] - 1)
            yield table, token.start()
        elif kind == "bracket" and token[0] in "]}":
            del opened[-1:]
        elif kind == "bracket" and token[0] == "{" and opened and opened[-1][0] == "[":
            counts[items := opened[-1][1]] += 1
            opened.append(("{", (*items, counts[items] - 1)))
            yield opened[-1][1], token.start()
        elif kind == "bracket":
            opened.append((token[0], key))
        if len(opened) > 8:  # no scenario is that deep
            return
