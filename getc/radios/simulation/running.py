"""Reads a radio scenario, and plays it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from getc.common.errors import InvalidValue
from getc.common.files import StrPath
from getc.common.text import quoted
from getc.common.toml import parse_toml
from getc.common.toml_table import Reader, at_place, choice, placed, plain_key, read_table, whole
from getc.radios.simulation.families import DEFAULT_MODEL, MODULES, load_family
from getc.radios.simulation.results import RadioRun
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import read_length
from getc.scenario.sources import scenario_text, version_reader

SCENARIO_VERSION = 1

read_model = choice("model", list(MODULES))
_SHARED_READERS: dict[str, Reader[Any]] = {
    "version": version_reader(SCENARIO_VERSION),
    "model": read_model,
    "duration": read_length,
    "seed": whole(0, 2**63 - 1),
}
SHARED_KEYS = tuple(_SHARED_READERS)


def run_scenario(
    scenario: StrPath | Mapping[str, Any] | None = None,
    *,
    duration: str | None = None,
    seed: int | None = None,
) -> RadioRun:
    """Play a scenario file, or a mapping of the same shape. Without one, the GE-MARC story."""
    with at_place("duration"):
        length = None if duration is None else read_length(duration)
    run = prepare(story(DEFAULT_MODEL) if scenario is None else scenario, seed)
    run._play(length)
    return run


def story(model: str) -> Path:
    """The built-in scenario of a family."""
    return load_family(read_model(model)).STORY


def prepare(scenario: StrPath | Mapping[str, Any], seed: int | None) -> RadioRun:
    """A run that is checked, and has yet to be played."""
    with at_place("seed"):
        seed = None if seed is None else _SHARED_READERS["seed"](seed)
    if isinstance(scenario, Mapping):
        return _build(scenario, Path(), seed)
    if not isinstance(scenario, str | os.PathLike):
        raise InvalidValue(f"a scenario is a path or a mapping, not {quoted(scenario)}")
    with scenario_text(scenario) as text:
        return _build(parse_toml(text), Path(scenario).parent, seed)


def _build(table: Mapping[str, Any], folder: Path, seed: int | None) -> RadioRun:
    own = {key: value for key, value in table.items() if plain_key(key) not in SHARED_KEYS}
    shared = read_table({key: table[key] for key in table if key not in own}, _SHARED_READERS)
    for key, example in (("model", " or ".join(f'"{name}"' for name in MODULES)), ("duration", '"30s"')):
        if key not in shared:
            raise placed(InvalidValue(f"{key} is missing; put {key} = {example} before the first table"), "")
    stage = Stage(folder, shared["duration"], shared.get("seed", 0) if seed is None else seed)
    return RadioRun(shared["model"], load_family(shared["model"]).build(own, stage), stage)
