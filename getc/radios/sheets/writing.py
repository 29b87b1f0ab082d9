"""Writes values as a commented TOML sheet."""

import json
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from getc.radios.sheets.codecs import Value
from getc.radios.sheets.fields import Field
from getc.radios.sheets.layout import Finding, Layout, PromType, Values
from getc.radios.sheets.prom import RAW_SECTION
from getc.radios.sheets.reading import FORMAT_VERSION

_WIDTH = 108
_COMMENT_COLUMN = 36
_MOST_FINDINGS = 20
_RAW_ABOUT = "Bits with no known meaning, by location. Delete a line to get the manual's value."


@dataclass(frozen=True)
class Entry:
    """One line of a sheet: a setting, a field, a small table of fields or stray bytes."""

    name: str
    values: dict[str, Value]
    """By the name within the inline table; a lone value has the empty name."""
    field: Field | None = None
    about: str = ""
    remark: str = ""


def toml_value(value: Value) -> str:
    return json.dumps(value) if isinstance(value, str | bool) else str(value)


def entries(kind: PromType, layout: Layout, values: Values) -> dict[str, list[Entry]]:
    """The sheet's lines by section, without the sparse ones that hold their default."""
    sections: dict[str, list[Entry]] = {}
    for setting in kind.settings:
        section, name = setting.key.split(".")
        sections.setdefault(section, []).append(Entry(name, {"": values[setting.key]}, about=setting.about))
    groups: dict[tuple[str, str], dict[str, Field]] = {}
    for item in layout.fields:
        section, name, *member = item.key.split(".")
        groups.setdefault((section, name), {})["".join(member)] = item
    for (section, name), members in groups.items():
        lines = sections.setdefault(section, [])
        if any(item.presence != "sparse" or values[item.key] != item.default for item in members.values()):
            first = next(iter(members.values()))
            shown = {member: values[item.key] for member, item in members.items()}
            lines.append(Entry(name, shown, first, first.about, kind.remark(f"{section}.{name}", values)))
    for key, value in values.items():
        if key.startswith(RAW_SECTION):
            sections.setdefault("raw", []).append(Entry(key.removeprefix(RAW_SECTION), {"": value}))
    return sections


def abridged(findings: Sequence[Finding]) -> list[str]:
    lines = [str(finding) for finding in findings[:_MOST_FINDINGS]]
    if len(findings) > _MOST_FINDINGS:
        lines.append(f"and {len(findings) - _MOST_FINDINGS} more; `getc prom check` lists them all")
    return lines


def _wrapped(text: str, first: str, later: str) -> list[str]:
    """A value in quotes stays on one line, so that it can be copied."""
    glued = re.sub(r'"[^"]{0,30}"', lambda found: found[0].replace(" ", "\0"), text)
    lines = textwrap.wrap(
        glued, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]


def comment(text: str, indent: str = "") -> list[str]:
    return _wrapped(text, "# ", f"# {indent}")


def heading(title: str, type_name: str, findings: Sequence[Finding] = ()) -> list[str]:
    lines = comment(f"{title}. Build it with: getc prom build THIS.toml -o NEW.bin")
    for finding in abridged(findings):
        lines += comment(f"- {finding}", "  ")
    return [*lines, f"version = {FORMAT_VERSION}", f'type = "{type_name}"']


def section_lines(kind: PromType, name: str, lines: Iterable[Entry]) -> list[str]:
    about = _RAW_ABOUT if name == "raw" else kind.sections.get(name, "")
    return [
        "",
        f"[{name}]",
        *comment(about),
        *(text for entry in lines for text in _entry_lines(kind, entry)),
    ]


def _entry_lines(kind: PromType, entry: Entry) -> list[str]:
    if "" in entry.values:
        line = f"{entry.name} = {toml_value(entry.values[''])}"
    else:
        members = ", ".join(f"{name} = {toml_value(value)}" for name, value in entry.values.items())
        line = f"{entry.name} = {{ {members} }}"
    parts = [entry.about, entry.remark]
    if entry.field and entry.about:
        hint = entry.field.codec.hint + (
            ', or "auto"' if entry.field.derive and entry.field.codec.hint else ""
        )
        parts = [f"[{kind.place(entry.field)}] {entry.about}", hint, entry.remark]
    about = "; ".join(filter(None, parts))
    if not about:
        return [line]
    start = f"{line}  ".ljust(_COMMENT_COLUMN)
    if len(start) > _WIDTH - 30:
        return [*comment(about), line]
    return _wrapped(about, f"{start}# ", " " * len(start) + "#   ")


def sheet_text(kind: PromType, layout: Layout, values: Values, findings: Sequence[Finding] = ()) -> str:
    lines = heading(kind.title, kind.name, findings)
    for name, section in entries(kind, layout, values).items():
        lines += section_lines(kind, name, section)
    return "\n".join(lines) + "\n"
