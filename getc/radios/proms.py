"""Reading dumps and building sheets: what the `getc prom` commands do."""

from collections.abc import Mapping

from getc.common.errors import InvalidValue
from getc.common.files import StrPath, display_name, read_text
from getc.common.text import printable
from getc.common.toml_table import at_place
from getc.radios.channel_lists import with_channels
from getc.radios.digicom.personality import RX_OFFSET, STEP
from getc.radios.dumps import load_dump
from getc.radios.gemarc import labels
from getc.radios.gemarc.frequencies import PLAN, AreaExpander, RfProm
from getc.radios.gemarc.personality import GROUP, MICROCOMPUTER, MODEL, Personality
from getc.radios.gemarc.radio import as_pair
from getc.radios.gemarc.worksheet import WORKSHEET, PromSet, build_sets, new_worksheet
from getc.radios.prom_types import KINDS, type_name
from getc.radios.sheets.codecs import Number, Value
from getc.radios.sheets.layout import PromType
from getc.radios.sheets.prom import Prom, decode, encode, layout_for, read_settings
from getc.radios.sheets.reading import MAX_FILE_BYTES, parse_sheet
from getc.radios.sheets.writing import sheet_text

_HEAD = "radio.head"
_KEY_OF_FACT = {
    "group": GROUP,
    "microcomputer": MICROCOMPUTER,
    "model": MODEL,
    "plan": PLAN,
    "step": STEP,
    "rx_offset": RX_OFFSET,
    "head": _HEAD,
}
_GEMARC_KEYS = (GROUP, MICROCOMPUTER, MODEL, PLAN)
_LARGEST_FLEET = 200


def _stated(name: str, facts: Mapping[str, str | float | None]) -> dict[str, Value]:
    """A fact for the radio's other PROM is let through, so that one set of them serves a pair."""
    stated: dict[str, Value] = {}
    for fact, value in facts.items():
        if value is not None:
            if (_KEY_OF_FACT[fact] in _GEMARC_KEYS) != name.startswith("gemarc"):
                raise InvalidValue(f"--{fact.replace('_', '-')} does not apply to {name}")
            stated[_KEY_OF_FACT[fact]] = str(value)
    return stated


def _own(kind: PromType, stated: Mapping[str, Value]) -> dict[str, Value]:
    keys = [*(setting.key for setting in kind.settings), *kind.statable_fields, _HEAD]
    return {key: value for key, value in stated.items() if key in keys}


def read_prom(
    source: StrPath | bytes,
    type: str | None = None,
    *,
    group: str | None = None,
    microcomputer: str | None = None,
    model: str | None = None,
    plan: str | None = None,
    step: str | float | None = None,
    rx_offset: str | float | None = None,
) -> Prom:
    """Decode a dump file, or bytes. What is not stated is assumed, with a finding that says so."""
    kind, image, findings = load_dump(source, None if type is None else KINDS[type_name(type)])
    facts = {"group": group, "microcomputer": microcomputer, "model": model, "plan": plan}
    stated = _stated(kind.name, {**facts, "step": step, "rx_offset": rx_offset})
    return decode(kind, image, _own(kind, stated), findings)


def new_sheet(
    type: str,
    *,
    group: str | None = None,
    microcomputer: str | None = None,
    model: str | None = None,
    plan: str | None = None,
    rx_offset: str | float | None = None,
    head: str | None = None,
) -> str:
    """The text of a starting sheet, or for "gemarc-set" of a worksheet."""
    name = type_name(type, or_worksheet=True)
    facts = {"group": group, "microcomputer": microcomputer, "model": model, "plan": plan}
    stated = _stated(name, {**facts, "rx_offset": rx_offset, "head": head})
    if name == WORKSHEET:
        return new_worksheet(stated)
    kind = KINDS[name]
    example = kind.example(_own(kind, stated) | read_settings(kind, stated))
    built = encode(kind, example, use_defaults=True)
    layout = layout_for(kind, example)
    derived = {item.key: item.default for item in layout.fields if item.is_auto(item.default)}
    return sheet_text(kind, layout, {**built.values, **derived})


def build_any(
    path: StrPath, channels: StrPath | None = None, radios: int | None = None
) -> Prom | list[PromSet]:
    """Build a sheet or a worksheet, whichever the file is."""
    text = read_text(path, limit=MAX_FILE_BYTES)
    place = display_name(path)
    with at_place(place):
        typed, given = parse_sheet(text)
        name = type_name(typed, or_worksheet=True)
    if channels is not None:
        given = with_channels(name, given, channels)
        place += f" with {display_name(channels)}"
    with at_place("fleet"):
        count = 1 if radios is None else Number(1, _LARGEST_FLEET).encode(radios)
    with at_place(place):
        if name == WORKSHEET:
            return build_sets(given, count)
        if radios is not None:
            raise InvalidValue(f"a fleet needs a {WORKSHEET} worksheet, and this is a {name} sheet")
        return encode(KINDS[name], given)


def build_prom(path: StrPath, *, channels: StrPath | None = None) -> Prom:
    """Build a sheet. `channels` is a CSV file whose list replaces the sheet's."""
    built = build_any(path, channels)
    if not isinstance(built, Prom):
        raise InvalidValue(f"{display_name(path)}: is a worksheet for two PROMs; use build_fleet")
    return built


def build_fleet(path: StrPath, radios: int = 1, *, channels: StrPath | None = None) -> list[PromSet]:
    """Build a worksheet for each of several radios, whose channel lists start one further on each time."""
    built = build_any(path, channels, radios)
    assert isinstance(built, list)
    return built


def label(prom: Prom, other: Prom | None = None, *, serial: str = "") -> str:
    """The label of a GE-MARC V PROM, or the labels of a pair, which adds the RF PROM's areas."""
    serial = printable(serial) or "________"
    if other is not None:
        personality, frequency_prom = as_pair(prom, other)
        second = labels.frequency_label(frequency_prom, serial, personality)
        return f"{labels.personality_label(personality, serial)}\n\n\n{second}"
    if prom.type == Personality.name:
        return labels.personality_label(prom, serial)
    if prom.type in (RfProm.name, AreaExpander.name):
        return labels.frequency_label(prom, serial, None)
    raise InvalidValue(
        f"the manual has no label for a {prom.type} PROM; `getc prom decode` shows its contents"
    )
