"""The arguments for a test's board, machine or site, from all the places that can give them."""

import os
import warnings
from collections.abc import Iterator, Mapping
from inspect import signature
from pathlib import Path
from typing import Any

import pytest

from getc.board.board import Board
from getc.common.errors import InputWarning, InvalidValue
from getc.common.images import load_image
from getc.common.text import quoted, unknown_name
from getc.mcs51.machine import Machine
from getc.scenario.reading import TOP_KEYS
from getc.site.site import Site
from getc.testing.plugin import INI_SETTINGS

Settings = dict[str, Any]

_NAMES: dict[type, tuple[str, ...]] = {
    **{kind: (*signature(kind).parameters, "history") for kind in (Board, Machine)},
    Site: ("scenario", "image", "profile", *TOP_KEYS),
}
_PATHS = ("image", "profile", "symbols", "scenario")
_RECORD_SUFFIXES = (".hex", ".ihx", ".srec", ".s19")
_NUMBERS = ("channel", "ram_seed")
# What a setting takes the place of, when that comes from further away.
_DISPLACES = {
    "image": ("format", "half", "symbols"),
    "switches": ("frequency", "channel"),
    "frequency": ("switches",),
    "channel": ("switches",),
}


def settings_for(kind: type[Machine | Site], item: pytest.Item, given: Mapping[str, Any]) -> Settings:
    """The nearest wins: what is given, then markers, the command line, and the ini file."""
    _check_names(given, _NAMES[kind])
    settings: Settings = {}
    for layer in (*_layers(item), _with_full_paths(given, item.config.rootpath)):
        displaced = {name for setting in layer for name in _DISPLACES.get(setting, ())}
        settings = {name: value for name, value in settings.items() if name not in displaced} | layer
    # One file of tests may have every kind.
    return {name: value for name, value in settings.items() if name in _NAMES[kind]}


def check_image_option(config: pytest.Config) -> None:
    """Refuse what no test could load. A marker may yet give a dump's format or half."""
    path = config.invocation_params.dir / os.path.expanduser(config.getoption("getc_image"))
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        load_image(path, format=None if path.suffix.lower() in _RECORD_SUFFIXES else "raw", half="lower")


def _layers(item: pytest.Item) -> Iterator[Settings]:
    config = item.config
    from_ini = {name: str(config.getini(f"getc_{name}")).strip() for name in INI_SETTINGS}
    numbers = {name: _number(name, from_ini[name]) for name in _NUMBERS if from_ini[name]}
    folder = config.inipath.parent if config.inipath else config.rootpath
    yield _with_full_paths({name: text for name, text in from_ini.items() if text} | numbers, folder)

    options = {name: config.getoption(f"getc_{name}") for name in ("image", "engine", "ram_seed")}
    chosen = {name: value for name, value in options.items() if value is not None}
    yield _with_full_paths(chosen, config.invocation_params.dir)

    for node in item.listchain():
        # Of a test's own markers, those of its parameters come last.
        for marker in (marker for marker in node.own_markers if marker.name == "getc"):
            if marker.args:
                raise InvalidValue("the getc marker takes only named arguments, as in getc(image='fw.hex')")
            _check_names(marker.kwargs, _NAMES[Board] + _NAMES[Machine] + _NAMES[Site])
            yield _with_full_paths(marker.kwargs, config.rootpath)


def _check_names(settings: Mapping[str, Any], names: tuple[str, ...]) -> None:
    for name in settings:
        if name not in names:
            raise unknown_name("setting", name, dict.fromkeys(names))


def _number(name: str, text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InvalidValue(f"getc_{name} must be a whole number, not {quoted(text)}") from None


def _with_full_paths(settings: Mapping[str, Any], folder: Path) -> Settings:
    return {
        name: folder / os.path.expanduser(value)
        if name in _PATHS and isinstance(value, str | Path)
        else value
        for name, value in settings.items()
    }
