"""A PROM for people to read: its contents, a listing by location, and how it differs from another."""

from dataclasses import dataclass
from itertools import groupby

from getc.common.errors import InvalidValue
from getc.common.tables import text_table
from getc.radios.sheets.codecs import Value
from getc.radios.sheets.fields import hex_bytes
from getc.radios.sheets.prom import Prom
from getc.radios.sheets.writing import entries, sheet_text

_BYTES_PER_ROW = 8


def sheet(prom: Prom) -> str:
    """The commented TOML sheet that builds this PROM."""
    return sheet_text(prom._kind, prom._layout, prom.values, prom.findings)


def plain(value: Value | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else str(value) or '""'


def summary(prom: Prom) -> str:
    """The contents in the user's terms."""
    lines = [prom._kind.title]
    for name, section in entries(prom._kind, prom._layout, prom.values).items():
        lines += ["", f"{name}:" if section else f"{name}: none"]
        width = max((len(entry.name) for entry in section), default=0)
        for entry in section:
            shown = "  ".join(f"{member} {plain(value)}".lstrip() for member, value in entry.values.items())
            about = "; ".join(filter(None, [entry.about if entry.field else "", entry.remark]))
            if entry.field and entry.field.is_checksum:
                shown, about = "right" if entry.field.is_auto(shown) else f"wrong ({shown})", ""
            lines.append(f"  {entry.name:{width}}  {shown:14}  {about}".rstrip())
    return "\n".join(lines)


def listing(prom: Prom) -> str:
    """Every location with its byte and the fields that it holds. Unused stretches take one row."""
    kind, layout, image = prom._kind, prom._layout, prom.image
    rows: list[tuple[int, tuple[str, str, str]]] = []
    idle = {address for address, free in enumerate(layout.free_bits) if free == 0xFF}
    for item in layout.fields:
        value = prom.values[item.key]
        if item.presence == "sparse" and value == item.default and not kind.counts_from_one:
            idle.update(item.addresses)
            continue
        data = hex_bytes(bytes(image[address] for address in item.addresses))
        meaning = f"{item.key} = {'right' if item.is_auto(value) else plain(value)}"
        rows.append((item.addresses[0], (kind.place(item), data, meaning)))
    for address, free in enumerate(layout.free_bits):
        if 0 < free < 0xFF and (image[address] ^ layout.background[address]) & free:
            meaning = f"reserved bits {free:02X} are not as in the manual"
            rows.append((address, (kind.location(address), f"{image[address]:02X}", meaning)))

    def stretch(pair: tuple[int, int]) -> tuple[int, int, bool]:
        index, address = pair
        return (
            address - index,
            image[address],
            bool((image[address] ^ layout.background[address]) & layout.free_bits[address]),
        )

    for (_, byte, is_stray), pairs in groupby(enumerate(sorted(idle)), stretch):
        first, *rest = (address for _, address in pairs)
        place = kind.location(first) + (f"-{kind.location(rest[-1])}" if rest else "")
        meaning = "no known meaning; not as in the manual" if is_stray else "unused or fixed"
        rows.append((first, (place, f"all {byte:02X}" if rest else f"{byte:02X}", meaning)))
    table = [("Location", "Bytes", "Meaning")]
    for _, (place, data, meaning) in sorted(rows, key=lambda row: row[0]):
        width = 3 * _BYTES_PER_ROW
        table.append((place, data[:width].strip(), meaning))
        table += [("", data[width:], "")] if data[width:] else []
    return text_table(table, "<<<")


@dataclass(frozen=True)
class Difference:
    """A value that two PROMs do not share. None stands for a key that one of them lacks."""

    key: str
    first: Value | None
    second: Value | None


def compare(first: Prom, second: Prom) -> list[Difference]:
    """The differences field by field. Checksums that are both right do not count."""
    if first.type != second.type:
        raise InvalidValue(f"cannot compare a {first.type} PROM with a {second.type} PROM")
    return [
        Difference(key, first.values.get(key), second.values.get(key))
        for key in {**first.values, **second.values}
        if first.values.get(key) != second.values.get(key)
    ]
