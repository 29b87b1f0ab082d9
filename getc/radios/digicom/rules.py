"""The combinations that the manual forbids, and the fields that one option needs of another."""

from collections.abc import Iterator

from getc.common.errors import Error
from getc.radios.digicom.codecs import BLANK
from getc.radios.digicom.options import DERIVED_TIMERS, LINES, MINI_10
from getc.radios.digicom.tables import CHANNELS, FORBIDDEN, MINI_GAP
from getc.radios.sheets.layout import Finding, Values, note

_OFF = (False, "", "off", "nothing", "carrier", "circular", BLANK)

_NOT_ON_A_MINI_10 = [
    "calling.forwarding",
    "controls.open_dialling",
    "access.own_number_programmable",
    "controls.show_channel",
    "relay.five_digits",
    "calling.forward_on_dedicated_channel",
    "controls.line_names",
    "access.lines_need_key",
    "access.key",
    "diva.unlock_with_key",
    "controls.channel_digits",
    "relay.code_digits",
]
_NOT_WITHOUT_CALLING = [
    "calling.ptt_tones",
    "calling.send_hang_up",
    "calling.decode_hang_up",
    "calling.send_acknowledgement",
    "calling.decode_acknowledgement",
    "calling.group_digits",
    "calling.decode_group_calls",
    "calling.forwarding",
    "calling.decode_status",
    "calling.horn_on_individual_call",
    "calling.horn_on_group_call",
    "relay.enabled",
    "alarm.alarm_call",
    "relay.code_digits",
    "controls.call_digits",
    "diva.stop_on",
]
_NOT_WITHOUT_DIVA = (
    "diva.pattern",
    "diva.stop_on",
    "diva.follow_call",
    "diva.unlock_with_key",
    "diva.multi_cell",
)
# When the first is on, the second must be on or programmed.
_NEEDS = (
    ("timers.limit_calls", "timers.call_limit_seconds"),
    ("alarm.distress_call", "alarm.line"),
    ("alarm.alarm_call", "alarm.line"),
    ("alarm.alarm_call", "alarm.delay_seconds"),
    ("alarm.distress_transfer", "calling.decode_status"),
    ("calling.forward_on_dedicated_channel", "calling.dedicated_channel"),
    ("access.code_at_power_on", "access.code"),
    ("access.own_number_programmable", "access.key"),
    ("access.lines_need_key", "access.key"),
    ("diva.unlock_with_key", "access.own_number_programmable"),
    ("diva.enabled", "diva.scanned_lines"),
    ("diva.stop_on", "diva.rally_tone"),
    ("relay.number_digits", "relay.five_digits"),
)
_EXCLUDES = (
    ("controls.crypto", "calling.forwarding"),
    ("controls.crypto", "controls.dtmf"),
    ("relay.code_digits", "relay.five_digits"),
)


def review(values: Values, image: bytes) -> Iterator[Finding]:
    def is_on(key: str) -> bool:
        return values[key] not in _OFF

    is_mini_10 = values["radio.head"] == MINI_10
    for keys, applies, reason in (
        (_NOT_ON_A_MINI_10, is_mini_10, "on a MINI 10"),
        (_NOT_WITHOUT_CALLING, not is_on("calling.enabled"), "without selective calling"),
        (_NOT_WITHOUT_DIVA, not is_on("diva.enabled"), "without DIVA"),
    ):
        yield from (Finding(key, f"is not allowed {reason}") for key in keys if applies and is_on(key))
    for key, needed in _NEEDS:
        if is_on(key) and (values[needed] is False or values[needed] == BLANK):
            yield Finding(key, f"needs {needed}")
    yield from (
        Finding(key, f"cannot go with {other}") for key, other in _EXCLUDES if is_on(key) and is_on(other)
    )
    if values["calling.standard"] != "CCIR":
        if is_on("calling.ptt_tones"):
            yield Finding("calling.ptt_tones", "is for CCIR only")
        if values["calling.group_tone"] == "G":
            yield Finding("calling.group_tone", "must be a digit in ZVEI")
    if is_mini_10 and set(str(values["calling.group_digits"])) & set("BC"):
        yield Finding("calling.group_digits", "a MINI 10 allows only D and E")
    if (
        is_mini_10
        and str(values["controls.call_digits"]).isupper()
        and len(str(values["controls.call_digits"])) > 2
    ):
        yield Finding("controls.call_digits", "a MINI 10 allows at most two")
    has_alarm = is_on("alarm.alarm_call") or is_on("alarm.distress_call")
    if has_alarm and values.get(f"line_{values['alarm.line']}.kind") == FORBIDDEN:
        yield Finding(
            "alarm.line", f"line {values['alarm.line']} is forbidden, so there is no number to call"
        )
    yield from _review_diva(values, image)
    yield from _review_channels(values)
    for line in range(LINES):
        yield from _review_line(values, line)


def _review_diva(values: Values, image: bytes) -> Iterator[Finding]:
    lines = values["diva.scanned_lines"]
    if not values["diva.enabled"] or not isinstance(lines, int):
        return
    for timer in DERIVED_TIMERS:
        assert timer.derive
        try:
            if (right := timer.derive(image)) != timer.code(image):
                yield Finding(
                    timer.key, f'the manual\'s rule gives {timer.codec.decode(right)}; "auto" sets that'
                )
        except Error as error:
            yield Finding(timer.key, str(error))
    if isinstance(used := values["radio.lines_used"], int) and lines > used:
        yield Finding("diva.scanned_lines", f"is more than the {used} of radio.lines_used")
    elif closed := [line for line in range(1, lines) if values[f"line_{line}.kind"] == FORBIDDEN]:
        yield Finding("diva.scanned_lines", f"takes in line {closed[0]}, which is forbidden")
    if values["diva.multi_cell"]:
        if values["diva.pattern"] == "star" and values["line_0.cell"] != "none":
            yield Finding("line_0.cell", 'must be "none" in a star')
        for line in range(LINES):
            if values[f"line_{line}.cell"] == BLANK:
                yield Finding(f"line_{line}.cell", 'multi-cell DIVA needs a cell or "none"')


def _review_channels(values: Values) -> Iterator[Finding]:
    for n in range(CHANNELS):
        closed = [name for name in ("tx_mhz", "rx_mhz") if values[f"channels.{n}.{name}"] == FORBIDDEN]
        if len(closed) == 1:
            yield note(
                f"channels.{n}.{closed[0]}", "is forbidden, though the channel's other frequency is set"
            )
    dedicated = values["calling.dedicated_channel"]
    if (
        values["calling.forward_on_dedicated_channel"]
        and values.get(f"channels.{dedicated}.rx_mhz") == FORBIDDEN
    ):
        yield Finding("calling.dedicated_channel", f"channel {dedicated} is not in [channels]")


def _review_line(values: Values, number: int) -> Iterator[Finding]:
    section = f"line_{number}"
    line = {key.partition(".")[2]: value for key, value in values.items() if key.startswith(f"{section}.")}
    is_mini_10, has_calling = values["radio.head"] == MINI_10, values["calling.enabled"]
    if values["controls.line_names"] and line["name"] == BLANK:
        yield Finding(f"{section}.name", 'with line names on, a line without one has ""')
    if line["kind"] == FORBIDDEN:
        if not number:
            yield Finding(f"{section}.kind", "line 0 is the preferred line, and must be programmed")
        elif is_mini_10:
            for name in ("call_number", "state", "relay", "channel"):
                if line[name] != BLANK:
                    yield Finding(
                        f"{section}.{name}", 'must be "blank" in a line that a MINI 10 does not use'
                    )
        return
    if line["kind"] != "radio" and (is_mini_10 or not has_calling):
        yield Finding(
            f"{section}.kind", "a MINI 10 or a radio without selective calling has only radio lines"
        )
    if isinstance(used := values["radio.lines_used"], int) and number >= used:
        yield Finding(f"{section}.kind", f"the line is beyond the {used} of radio.lines_used")
    needed = ["call_number", *(["relay"] if values["relay.five_digits"] else [])] if has_calling else []
    if is_mini_10 or not number:
        needed = [name for name in ("prefix", "telephone", "call_number", "relay", "channel") if name in line]
    else:
        # Only what the user can program may stay erased.
        if values["relay.enabled"] and not values["relay.five_digits"] and not values["relay.code_digits"]:
            needed.append("relay")
        if not values["controls.channel_digits"]:
            needed.append("channel")
    for name in needed:
        if line[name] == BLANK and (has_calling or name == "channel"):
            yield Finding(f"{section}.{name}", "must be programmed in this line")
    if is_mini_10 and line["state"] == BLANK:
        yield Finding(f"{section}.state", f'must be "{MINI_GAP}"')
    if values.get(f"channels.{line['channel']}.rx_mhz") == FORBIDDEN:
        yield Finding(f"{section}.channel", f"channel {line['channel']} is not in [channels]")
    if isinstance(code := line["relay"], int) and code:
        if not values["relay.enabled"]:
            yield Finding(f"{section}.relay", "needs relay.enabled")
        elif (relay := values[f"relay_codes.{code}"]) == BLANK:
            yield Finding(f"{section}.relay", f"code {code} is not in [relay_codes]")
        elif values.get(f"relay_numbers.{relay}") == BLANK:
            yield Finding(
                f"{section}.relay", f"code {code} leads to relay {relay}, which is not in [relay_numbers]"
            )
