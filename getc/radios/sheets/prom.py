"""From bytes to values and back. Each bit belongs to one field or to the background, so nothing is lost."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from getc.common.errors import InvalidValue
from getc.common.text import nearest, quoted, unknown_name
from getc.common.toml_table import at_place
from getc.radios.sheets.codecs import Value, read_number
from getc.radios.sheets.fields import Field, hex_bytes, is_raw, read_hex_bytes
from getc.radios.sheets.layout import Finding, Layout, PromType, Values, note

RAW_SECTION = "raw."
_RAW_BYTES_PER_LINE = 16


@dataclass(frozen=True)
class Prom:
    """A PROM's bytes together with what they mean."""

    image: bytes = field(repr=False)
    values: Values = field(repr=False)
    """By the keys of the sheet, such as "tones.collect_hz". Fractions are exact, as Decimal."""
    findings: tuple[Finding, ...]
    _kind: PromType = field(repr=False, compare=False)
    _layout: Layout = field(repr=False, compare=False)

    @property
    def type(self) -> str:
        return self._kind.name

    @property
    def problems(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.is_problem)

    def edit(self, changes: Mapping[str, object]) -> "Prom":
        """A new PROM with some values changed, as if in its sheet."""
        return encode(self._kind, {**self.values, **changes})


def read_settings(kind: PromType, given: Mapping[str, object]) -> dict[str, Value]:
    settings = {}
    for setting in kind.settings:
        if setting.key in given:
            with at_place(setting.key):
                settings[setting.key] = setting.read(given[setting.key])
    return settings


def decode(kind: PromType, image: bytes, stated: Values, notes: Sequence[Finding] = ()) -> Prom:
    settings, assumptions = kind.assume(image, {**stated, **read_settings(kind, stated)})
    kind.refuse(settings)
    return _describe(kind, image, settings, [*notes, *assumptions])


def _describe(kind: PromType, image: bytes, settings: Values, notes: Sequence[Finding]) -> Prom:
    layout = kind.layout(settings, image)
    values = {setting.key: settings[setting.key] for setting in kind.settings}
    values |= {item.key: item.read(image) for item in layout.fields}
    kind.reword(values)
    findings = [*notes, *kind.review(values, image)]
    explained = {finding.key for finding in findings if finding.is_problem}
    findings += [
        Finding(item.key, f"the code at {kind.place(item)} has no known meaning; kept as {values[item.key]}")
        for item in layout.fields
        if is_raw(values[item.key]) and item.key not in explained
    ]
    for run in _stray_runs(layout, image):
        key = RAW_SECTION + kind.location(run.start)
        values[key], usual = (
            hex_bytes(bytes(data[address] & layout.free_bits[address] for address in run))
            for data in (image, layout.background)
        )
        known = layout.known_strays.get((run.start, image[run.start])) if len(run) == 1 else None
        unknown = f"reserved or unused bits hold {values[key]} in place of {usual}; kept"
        findings.append(note(key, known) if known else Finding(key, unknown))
    return Prom(image, values, tuple(findings), kind, layout)


def _stray_runs(layout: Layout, image: bytes) -> Iterator[range]:
    differs = bytes(
        bool((byte ^ usual) & free)
        for byte, usual, free in zip(image, layout.background, layout.free_bits, strict=True)
    )
    for run in re.finditer(b"\1{1,%d}" % _RAW_BYTES_PER_LINE, differs):
        yield range(*run.span())


def layout_for(kind: PromType, given: Mapping[str, object]) -> Layout:
    """Store the fields that steer, and lay out the rest by them."""
    image = bytearray(kind.size)
    for item in kind.layout(given, bytes(image)).fields:
        if item.steers:
            with at_place(item.key):
                item.store(image, item.encode(given.get(item.key, item.default)))
    return kind.layout(given, bytes(image))


def encode(kind: PromType, given: Mapping[str, object], *, use_defaults: bool = False) -> Prom:
    settings = read_settings(kind, given)
    for setting in kind.settings:
        if setting.key not in settings:
            sections = [key.partition(".")[0] for key in given if "." in key]
            if "radio" not in sections and (section := nearest("radio", sections)):
                raise unknown_name("section", section, ["radio"])
            misspelt = nearest(setting.key, [key for key in given if key.startswith("radio.")])
            is_other_setting = misspelt in settings or misspelt in kind.statable_fields
            if misspelt and not is_other_setting:
                raise unknown_name("key", misspelt, [setting.key])
            raise InvalidValue(f"{setting.key} is missing: {setting.about}")
    given = {**given, **settings}
    kind.refuse(given)
    layout = layout_for(kind, given)
    keys = dict.fromkeys([*settings, *(item.key for item in layout.fields)])
    for key in given:
        if key not in keys and not key.startswith(RAW_SECTION):
            raise _unknown_key(key, list(keys))

    image = bytearray(layout.background)
    _store_strays(kind, layout, given, image)
    derived: list[Field] = []
    notes = []
    for item in layout.fields:
        if item.key not in given and item.presence == "required" and not use_defaults:
            raise InvalidValue(f"{item.key} is missing; its usual value is {quoted(item.default)}")
        value = given.get(item.key, item.default)
        if item.is_auto(value):
            derived.append(item)
            continue
        with at_place(item.key):
            item.store(image, item.encode(value))
        kept = item.read(bytes(image)) if item.rounds and not is_raw(value) else None
        if isinstance(kept, Decimal) and kept != read_number(value, "s"):
            notes.append(note(item.key, f"{quoted(value)} is stored as {kept}, the nearest step"))
    for item in sorted(derived, key=lambda item: item.is_checksum):
        assert item.derive
        with at_place(item.key):
            item.store(image, item.derive(bytes(image)))
    readings = {key: value for key in kind.statable_fields if isinstance(value := given.get(key), str)}
    prom = _describe(kind, bytes(image), readings | settings, notes)
    # The bytes cannot tell an unused position from a channel with the same code, but the sheet can.
    gaps = {
        item.key: Finding(item.key, f"is left unused, but the radio takes it as {prom.values[item.key]}")
        for item in layout.fields
        if item.presence == "sparse"
        and given.get(item.key, item.default) == item.default != prom.values[item.key]
    }
    others = (finding for finding in prom.findings if finding.key not in gaps)
    return replace(prom, findings=(*others, *gaps.values()))


def _unknown_key(key: str, keys: list[str]) -> Exception:
    """A number beyond a table is no misspelling, so it gets the table's limits."""
    section, _, rest = key.partition(".")
    entries = [known.split(".")[1] for known in keys if known.startswith(f"{section}.")]
    numbers = [entry for entry in entries if entry.isdigit()]
    if numbers and (entry := rest.partition(".")[0]).isdigit() and entry not in numbers:
        return InvalidValue(f"{quoted(key)}: [{section}] has room only for {numbers[0]} to {numbers[-1]}")
    return unknown_name("key", key, keys)


def _store_strays(kind: PromType, layout: Layout, given: Mapping[str, object], image: bytearray) -> None:
    stored: set[int] = set()
    for key, text in given.items():
        if not key.startswith(RAW_SECTION):
            continue
        with at_place(quoted(key)):
            location = key.removeprefix(RAW_SECTION)
            if not re.fullmatch("[0-9]{1,4}" if kind.counts_from_one else "[0-9a-fA-F]{1,4}", location):
                raise InvalidValue(f"expected a location such as {kind.location(24)}")
            start = int(location) - 1 if kind.counts_from_one else int(location, 16)
            for address, byte in enumerate(read_hex_bytes(text), start):
                if not 0 <= address < kind.size:
                    raise InvalidValue(
                        f"the PROM has locations {kind.location(0)} to {kind.location(kind.size - 1)}"
                    )
                free = layout.free_bits[address]
                if taken := (byte & ~free if free else 0xFF):
                    owner = next(item for item in layout.fields if item.byte_masks.get(address, 0) & taken)
                    raise InvalidValue(f"location {kind.location(address)} belongs to {owner.key}; set that")
                if address in stored:
                    raise InvalidValue(f"location {kind.location(address)} is given twice")
                stored.add(address)
                image[address] = image[address] & ~free | byte
