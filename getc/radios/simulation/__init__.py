"""Timed behavioural models of the mobile radios, and the frame that runs them.

To add a family of radios:

1. Name its module in `MODULES` of `families.py`, under the scenario's `model`. The module has `STORY`, the
   path of a built-in scenario (`getc/radios/PACKAGE/story.toml`), and `build(table, stage) -> Model`.
2. `build` gets the scenario without `version`, `model`, `duration` and `seed`, which all families share. It
   reads the rest with `getc.common.toml_table`, `getc.scenario.sources.read_each` and the readers of `Stage`,
   so that errors get their line. Assumed values go in a dataclass, read by `settings.read_settings`.
3. It schedules the first actions on `stage.clock`. From then on, each action schedules what follows from it,
   and tells the stage: `report` for the timeline and JSON, `set_state` for the plot, `play` for the audio.

Time is a whole number of microseconds inside a model (see `times.py`), and seconds in all that users see.
"""
