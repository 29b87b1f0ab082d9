"""The outbound control channel's messages, from the two words of a frame."""

from functools import lru_cache
from types import MappingProxyType
from typing import NamedTuple

QUEUED = 29
BUSY = 30
"""These two stand in place of a channel number."""


class Message(NamedTuple):
    type: str
    fields: MappingProxyType[str, int]


class _Layout(NamedTuple):
    type: str
    prefix: str
    """The word's first bits."""
    fields: dict[str, tuple[int, int]]
    """Highest and lowest bit."""
    takes_both_words: bool = False


def _layout(
    type: str, prefix: str, *, takes_both_words: bool = False, **fields: int | tuple[int, int]
) -> _Layout:
    spans = {name: span if isinstance(span, tuple) else (span, span) for name, span in fields.items()}
    return _Layout(type, prefix.replace(" ", ""), spans, takes_both_words)


_LAYOUTS = (
    _layout(
        "group_assignment",
        "0",
        takes_both_words=True,
        digital=26,
        emergency=25,
        lcn=(16, 12),
        transmission_trunked=11,
        group=(10, 0),
    ),
    _layout(
        "data_assignment",
        "101",
        takes_both_words=True,
        individual_call=24,
        direction=23,
        lcn=(19, 15),
        individual=14,
        id=(13, 0),
    ),
    _layout("login_acknowledge", "110", group=(24, 14), lid=(13, 0)),
    _layout("status", "111 000", status=(21, 14), lid=(13, 0)),
    _layout("interconnect_assignment", "111 001", digital=21, lcn=(19, 15), individual=14, id=(13, 0)),
    _layout("channel_update", "111 011", digital=20, lcn=(19, 15), individual=14, id=(13, 0)),
    _layout("patch", "111 100", patch_id=(21, 11), group=(10, 0)),
    _layout(
        "individual_assignment",
        "111 101",
        takes_both_words=True,
        transmission_trunked=21,
        lcn=(19, 15),
        digital=14,
        callee=(13, 0),
    ),
    _layout("unkey_drop", "111 110", drop=19, lcn=(18, 14), lid=(13, 0)),
    _layout("cancel_regroup", "111 111 00000", knob=(16, 14), lid=(13, 0)),
    _layout("adjacent_site", "111 111 00001", cc_lcn=(16, 12), index=(11, 9), site_id=(8, 4)),
    _layout("site_options", "111 111 00010", number=(15, 13), data=(12, 0)),
    _layout("channel_configuration", "111 111 00011", lcn=(16, 12), fcc_number=(11, 0)),
    _layout("regroup_plan_map", "111 111 00100", bank=16, stored_plans=(15, 8), active_plans=(7, 0)),
    _layout("move_to_auxiliary", "111 111 00101", cc_lcn=(16, 12), group=(10, 0)),
    _layout("test_call", "111 111 00110", cc_lcn=(16, 12), wc_lcn=(11, 7)),
    _layout("radio_control", "111 111 00111", action=(15, 14), lid=(13, 0)),
    # Sources differ on how the caller is split between the two words, so it is left out.
    _layout(
        "all_call",
        "111 111 01111",
        takes_both_words=True,
        lcn=(16, 12),
        digital=11,
        update=10,
        transmission_trunked=9,
    ),
    _layout("regroup", "111 111 10000", takes_both_words=True, fleet_bits=(16, 14), lid=(13, 0)),
    _layout(
        "site_id",
        "111 111 010",
        delay=(18, 17),
        cc_lcn=(16, 12),
        priority=(11, 9),
        home=8,
        scat=7,
        failsoft=6,
        auxiliary=5,
        site_id=(4, 0),
    ),
)
_UNKNOWN = _layout("unknown", "", word=(27, 0))
_REGROUP_SECOND_WORD = _layout(
    "regroup", "111 111 1", plan=(20, 17), kind=(16, 15), knob=(14, 12), group=(10, 0)
)


def _field(word: int, highest: int, lowest: int) -> int:
    return word >> lowest & (1 << highest - lowest + 1) - 1


def _layout_of(word: int) -> _Layout:
    bits = f"{word:028b}"
    return next((layout for layout in _LAYOUTS if bits.startswith(layout.prefix)), _UNKNOWN)


def _message(layout: _Layout, word: int, second_word: int = 0) -> Message:
    fields = {name: _field(word, *span) for name, span in layout.fields.items()}
    if layout.type == "group_assignment":
        fields["lid"] = _field(word, 24, 17) << 6 | _field(second_word, 24, 17)
    elif layout.type == "individual_assignment":
        fields["caller"] = _field(second_word, 13, 0)
    elif layout.type == "data_assignment":
        fields["port"] = _field(word, 22, 20) << 3 | _field(second_word, 22, 20)
    elif layout.type == "regroup":
        fields |= {name: _field(second_word, *span) for name, span in _REGROUP_SECOND_WORD.fields.items()}
    elif layout.type == "channel_update" and not fields["individual"]:
        del fields["id"]
        fields |= {"emergency": _field(word, 13, 13), "group": _field(word, 10, 0)}
    return Message(layout.type, MappingProxyType(fields))


def _continues(layout: _Layout, second_word: int) -> bool:
    second_layout = _REGROUP_SECOND_WORD if layout.type == "regroup" else layout
    return f"{second_word:028b}".startswith(second_layout.prefix)


@lru_cache(maxsize=1024)
def decode_frame(first: int | None, second: int | None) -> tuple[Message, ...]:
    """None is a word that could not be corrected. Half of a two-word message gives nothing."""
    words = [(_layout_of(word), word) for word in (first, second) if word is not None]
    if len(words) == 2 and words[0][0].takes_both_words and _continues(words[0][0], words[1][1]):
        return (_message(*words[0], words[1][1]),)
    return tuple(_message(layout, word) for layout, word in words if not layout.takes_both_words)
