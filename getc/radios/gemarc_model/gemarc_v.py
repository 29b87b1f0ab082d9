"""Takes the programming of a GE-MARC V radio from its PROM images, by the rules of LBI-31161."""

import warnings
from collections.abc import Mapping
from itertools import chain
from typing import Any

from getc.common.errors import Error, InputWarning, InvalidValue
from getc.common.text import quoted
from getc.common.toml_table import Reader, placed
from getc.radios.gemarc.radio import CallTone, GemarcRadio, check_set
from getc.radios.gemarc_model import rules
from getc.radios.gemarc_model.programming import Group, Programming
from getc.radios.gemarc_model.settings import Settings
from getc.radios.proms import build_prom, read_prom
from getc.radios.sheets.prom import Prom
from getc.radios.simulation.stage import Stage
from getc.radios.simulation.times import SECOND

_EXPANDER = "gemarc-expander"


def readers(stage: Stage) -> dict[str, Reader[Any]]:
    paths = dict.fromkeys(("personality", "frequencies"), stage.read_path)
    return {**paths, **dict.fromkeys(("prom_group", "prom_model", "plan"), str)}


def _load(values: Mapping[str, Any], key: str, prom_type: str | None, **stated: Any) -> Prom:
    if key not in values:
        raise InvalidValue(f"{key} is missing; a GE-MARC V radio needs both of its PROMs")
    try:
        is_sheet = values[key].lower().endswith(".toml")
        return build_prom(values[key]) if is_sheet else read_prom(values[key], prom_type, **stated)
    except Error as error:
        raise placed(error, key, key) from None


def prom_programming(values: Mapping[str, Any], settings: Settings) -> Programming:
    stated = {"group": values.get("prom_group"), "model": values.get("prom_model")}
    personality = _load(values, "personality", "gemarc-personality", **stated)
    frequencies = _load(values, "frequencies", None, plan=values.get("plan"))
    if frequencies.type == "gemarc-personality":
        error = InvalidValue("is a personality PROM, not an RF PROM or an expander; are the two swapped?")
        raise placed(error, "frequencies", "frequencies")
    radio, has_expander = GemarcRadio.from_proms(personality, frequencies), frequencies.type == _EXPANDER
    if radio.collect_hz is None or radio.acquisition_hz is None or radio.busy_hz is None:
        raise InvalidValue("the personality lacks its collect, acquisition or busy tone")
    if not radio.group_tones:
        raise InvalidValue("the personality has no group tone")
    if not radio.areas_tx_hz or not all(radio.areas_tx_hz):
        raise InvalidValue("the PROMs leave an area without channels")
    if has_expander and radio.channel_count > rules.EXPANDER_MOST_PER_AREA:
        most = rules.EXPANDER_MOST_PER_AREA
        raise InvalidValue(f"{radio.channel_count} channels are too many; an expander's area holds {most}")
    # A doubtful set is still played: to see what it does is the point of trying it.
    for finding in (*personality.findings, *frequencies.findings, *check_set(personality, frequencies)):
        if finding.is_problem:
            warnings.warn(f"radio {quoted(values['name'])}: {finding}", InputWarning, stacklevel=1)
    collect = radio.collect_hz

    def group(tone: CallTone, *, decode: bool = True) -> Group:
        return Group((collect, tone.hz), decode=decode, call_light=tone.call_light)

    scans_one_area = has_expander or radio.area_scan == (settings.area_scan_option == "selected-area")
    every_area = (tuple(chain(*radio.areas_tx_hz)),) * len(radio.areas_tx_hz)
    # Without the option, its place repeats group tone 1.
    special = None if radio.special_call_hz == radio.group_tones[0].hz else radio.special_call_hz
    to_originate, to_receive = rules.ALERT_OPTION_NOTES[radio.alert]
    return Programming(
        kind=f"GE-MARC V {radio.model}{' duplex' * radio.is_duplex}"
        f"{' control station' * radio.control_station}, plan {radio.plan}",
        originate_areas=radio.areas_tx_hz,
        scan_areas=radio.areas_tx_hz if scans_one_area else every_area,
        # A control station decodes only the first, its All Call.
        groups=tuple(
            group(tone, decode=not (place and radio.control_station))
            for place, tone in enumerate(radio.group_tones)
        ),
        individual=group(radio.individual_tone) if radio.individual_tone else None,
        special_call=Group((collect, special), decode=False) if special else None,
        collect_length=radio.channel_count * settings.collect_per_channel,
        acquisition_hz=radio.acquisition_hz,
        busy_hz=radio.busy_hz,
        timer=round(radio.timer_seconds * SECOND) if radio.timer_seconds and not radio.is_duplex else None,
        timer_warning=settings.gemarc_v_timer_warning,
        alert_notes={"originate": to_originate, "group_call": to_receive, "individual_call": to_receive},
        switchable_busy_tone=radio.switchable_busy_tone,
        alarm_on=("individual",) if radio.alarm_on_individual_only else ("group", "individual"),
        is_duplex=radio.is_duplex,
    )
