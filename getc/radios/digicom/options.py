"""The option bytes, 464 to 48B, with the dedicated channel and access code. Capitals are the French names."""

from collections.abc import Callable
from dataclasses import replace

from getc.common.errors import InvalidValue
from getc.radios.digicom.codecs import BLANK, DIGITS, Digits, OwnNumber, Positions, or_blank
from getc.radios.sheets.codecs import Choice, Codec, Flag, Number, OrWord, Value, names
from getc.radios.sheets.fields import AUTO, Field

LINES = 10
MINI_10 = "MINI 10"
# By slot of the talon table: the band's name, its step in hertz and the manual's talon.
BANDS = (
    ("470 MHz 12.5 kHz", 12_500, 30767),
    ("470 MHz 20 kHz", 20_000, 19229),
    ("150 MHz 12.5 kHz", 12_500, 11679),
    ("150 MHz 20 kHz", 20_000, 7299),
    ("80 MHz 6.25 kHz", 6_250, 10879),
    ("80 MHz 5 kHz", 5_000, 13599),
    ("150 MHz 6.25 kHz", 6_250, 23359),
    ("150 MHz 5 kHz", 5_000, 29199),
)
# The manual's values for bits that no field holds. Elsewhere they are FF.
RESERVED = {0x467: 0, 0x468: 0x70, 0x469: 0, 0x46A: 0, 0x46B: 0, 0x473: 0, 0x477: 0, 0x472: 0}
RESERVED |= dict.fromkeys(range(0x47E, 0x483), 0)

_LONGEST_RALLY_TONE = 250
_ERASED = 0xFF


def _byte(key: str, address: int, bits: int, codec: Codec, default: Value, about: str) -> Field:
    return Field(key, [address], codec, default, about, bits)


def _on_at_1(key: str, address: int, bit: int, about: str, default: bool = False) -> Field:
    return _byte(key, address, 1 << bit, Flag(), default, about)


def _on_at_0(key: str, address: int, bit: int, about: str, default: bool = False) -> Field:
    return _byte(key, address, 1 << bit, Flag(active=0), default, about)


def _whole(key: str, address: int, codec: Codec, about: str, default: Value = BLANK) -> Field:
    return Field(key, [address], or_blank(codec), default, about)


def _derived(key: str, address: int, codec: Codec, about: str, rule: Callable[[bytes], int]) -> Field:
    return Field(key, [address], or_blank(codec), AUTO, about, derive=rule)


def _scan(image: bytes) -> tuple[bool, bool, int]:
    """Whether DIVA is a star and uses the rally tone, and the lines that it scans."""
    if SCANNED_LINES.code(image) >= LINES:
        raise InvalidValue('"auto" needs diva.scanned_lines')
    return bool(PATTERN.code(image)), bool(SYNC.code(image)), SCANNED_LINES.code(image) + 1


def rally_tone_steps(image: bytes) -> int:
    if not DIVA.code(image):
        return 0
    is_star, has_tone, lines = _scan(image)
    steps = (2 * (lines - 1) if is_star else lines) * 20 if has_tone else 0
    if steps > _LONGEST_RALLY_TONE:
        raise InvalidValue(
            f"a star of {lines} lines needs {10 * steps} ms, over the 2500 allowed; the most is 7"
        )
    return steps


def timer_1_steps(image: bytes) -> int:
    return _ERASED if not DIVA.code(image) else 0x12 if SYNC.code(image) else 0x18


def timer_2_steps(image: bytes) -> int:
    if not DIVA.code(image):
        return _ERASED
    is_star, has_tone, lines = _scan(image)
    return 0 if has_tone else (lines - 1) * (20 if is_star else 10)


_HEADS = Choice({MINI_10: 1, "MINI 20": 2, "keypad": 4}, {"CLAVIER": "keypad", "STANDARD": "MINI 20"})
_TONE = Choice({symbol: code for code, symbol in enumerate(DIGITS + "G")})
_TEN_MS = Number(0, 2540, 10, "ms")
_FIVE_DIGITS = Positions("ABCDE", is_counted=True)

HEAD = replace(_byte("radio.head", 0x464, 0xF0, _HEADS, "keypad", "TYPE O.E: control head"), steers=True)
BAND = replace(
    _byte(
        "radio.band", 0x465, 0x70, names(*(band[0] for band in BANDS)), BANDS[0][0], "TALON: band and step"
    ),
    steers=True,
)
LONG_RELAYS = replace(
    _on_at_0("relay.five_digits", 0x46C, 4, "PROG. '100 000' N3: each line holds its relay's five digits"),
    steers=True,
)
DIVA = _on_at_1("diva.enabled", 0x46A, 0, "DIVA: scan the lines")
PATTERN = _byte("diva.pattern", 0x46A, 0x02, names("circular", "star"), "circular", "CIRCULAIRE, ETOILE")
SYNC = _byte(
    "diva.stop_on", 0x46A, 0x04, names("carrier", "rally tone"), "carrier", "PORTEUSE, TONALITE DE RALLIEMENT"
)
SCANNED_LINES = _whole("diva.scanned_lines", 0x485, Number(1, LINES, bias=1), "NOMBRE DE LIGNES SCRUTEES")
DERIVED_TIMERS = (
    _derived(
        "diva.rally_tone_ms", 0x47A, Number(0, 2500, 10, "ms"), "DUREE TONA RALLIEMENT", rally_tone_steps
    ),
    _derived(
        "diva.timer_1_ms",
        0x486,
        Number(0, 25400, 100, "ms"),
        "TEMPO 1: pause before N1 and N2",
        timer_1_steps,
    ),
    _derived("diva.timer_2_ms", 0x487, _TEN_MS, "TEMPO 2: wait on a line for the call", timer_2_steps),
)

OPTION_FIELDS = (
    HEAD,
    BAND,
    _byte("radio.lines_used", 0x472, 0xF0, Number(1, LINES), 1, "N. LIGNES UTILISES"),
    _on_at_0("calling.enabled", 0x464, 0, "AS: selective calling", True),
    _byte(
        "calling.standard",
        0x464,
        0x0E,
        Choice({"CCIR": 1, "ZVEI1": 2, "ZVEI2": 4}),
        "CCIR",
        "TYPE DE STANDARD",
    ),
    Field("calling.own_number", range(0x470, 0x473), OwnNumber(), "00000", "N1", 0xFFFF0F),
    _on_at_1("calling.ptt_tones", 0x465, 7, "ALTERNAT (P-PQ): send P on keying and PQ on release"),
    _byte(
        "calling.on_busy_channel",
        0x465,
        0x0C,
        names("nothing", "presence tone", "priority call"),
        "nothing",
        "TONALITE DE PRESENCE, AS PRIORITAIRE",
    ),
    _byte(
        "calling.ptt_monitor",
        0x465,
        0x03,
        Choice({"off": 0, "monitor": 1, "monitor and priority": 3}),
        "off",
        "ECOUTE RESEAU COMMUTABLE, ALT PRIORITAIRE",
    ),
    _on_at_1("calling.send_acknowledgement", 0x466, 7, "EMISSION DU RETOUR ET TRANSFERT D'APPEL"),
    _on_at_1("calling.decode_acknowledgement", 0x466, 6, "DECODAGE DU RETOUR D'APPEL"),
    _on_at_1("calling.send_hang_up", 0x466, 5, "EMISSION D'UN ORDRE DE RACCROCHE GR"),
    _on_at_1("calling.decode_hang_up", 0x466, 4, "DECODAGE D'UN ORDRE DE RACCROCHE GR"),
    _byte(
        "calling.group_digits",
        0x466,
        0x0F,
        Positions("BCDE"),
        "",
        "TONS D'ACCES A G: digits that may be the group tone",
    ),
    _on_at_1("calling.decode_group_calls", 0x469, 6, "DECODAGE D'APPEL DE GROUPE"),
    _whole("calling.group_tone", 0x47D, _TONE, "FREQUENCE DE GROUPE", "0"),
    _on_at_1("calling.forwarding", 0x467, 7, "RENVOI D'APPEL"),
    _on_at_0("calling.forward_on_dedicated_channel", 0x46C, 7, "RENVOI SUR CANAL DEDIE"),
    _whole("calling.dedicated_channel", 0x6E0, Number(0, 254), "CANAL DEDIE"),
    _on_at_1("calling.decode_status", 0x467, 6, "DECODAGE STATUS"),
    _on_at_1("calling.send_own_number", 0x468, 7, "TRANSMISSION D'IDENTIFICATION N1"),
    _on_at_1("calling.horn_on_individual_call", 0x468, 2, "KLAXON, APPEL PARTICULIER"),
    _on_at_1("calling.horn_on_group_call", 0x468, 1, "KLAXON, APPEL DE GROUPE"),
    _byte(
        "calling.order",
        0x46C,
        0x20,
        names("N3N2N1", "N3N1N2"),
        "N3N1N2",
        "SEQUENCE: relay N3, own N1, called N2",
    ),
    _on_at_0("calling.local_ring", 0x46C, 0, "SONNERIE LOCALE: do not transmit the ring"),
    _on_at_1("timers.limit_calls", 0x469, 5, "LIMITATION DE DUREE DE COMMUNICATION"),
    _whole("timers.call_limit_seconds", 0x478, Number(0, 7620, 30, "s"), "DUREE DE COMMUNICATION"),
    _whole("timers.tone_length", 0x479, names("standard"), "DUREE DES TONS AS", "standard"),
    _whole("timers.carrier_before_ms", 0x47B, _TEN_MS, "DUREE PORTEUSE AVANT 1ERE SEQ. AS", 240),
    _whole("timers.carrier_between_ms", 0x47C, _TEN_MS, "DUREE PORTEUSE ENTRE 2 SEQ. AS", 350),
    _on_at_1("timers.off_after_8_hours", 0x469, 4, "ARRET AUTOMATIQUE APRES 8H"),
    _on_at_1("alarm.distress_call", 0x469, 1, "APPEL DE DETRESSE"),
    _on_at_1("alarm.alarm_call", 0x469, 0, "APPEL D'ALARME"),
    _whole("alarm.line", 0x483, Number(0, LINES - 1), "NUMERO DE LIGNE D'ALARME"),
    _whole("alarm.delay_seconds", 0x484, Number(0, 7200, 30, "s"), "TEMPORISATION D'ALARME"),
    _byte(
        "alarm.distress_transfer",
        0x46B,
        0x03,
        names("off", "automatic", "manual"),
        "off",
        "TRANSFERT DE DETRESSE",
    ),
    DIVA,
    PATTERN,
    SYNC,
    SCANNED_LINES,
    _on_at_1("diva.follow_call", 0x46A, 3, "SUIVI DE COMMUNICATION: seek a lost carrier on the next channel"),
    _on_at_1("diva.unlock_with_key", 0x46A, 4, "DEVERROUILLAGE DIVA"),
    _on_at_0("diva.multi_cell", 0x46C, 3, "DIVA MULTI-CELLULE: scan by each line's cell"),
    _whole("diva.rally_tone", 0x488, _TONE, "TONALITE DE RALLIEMENT, usually 9"),
    *DERIVED_TIMERS,
    _on_at_0("controls.show_channel", 0x46C, 1, "AFFICHAGE DU CANAL"),
    _on_at_0("controls.key_beep", 0x46C, 2, "BIP APPUI TOUCHE"),
    _on_at_0("controls.line_names", 0x46D, 1, "LIGNES ALPHANUMERIQUES"),
    _on_at_1("controls.open_dialling", 0x468, 3, "NUMEROTATION OUVERTE EN LIGNE"),
    _on_at_0("controls.dtmf", 0x46C, 6, "DTMF: otherwise GX is sent"),
    _byte("controls.crypto", 0x46B, 0x30, Choice({"off": 0, "MICA": 2}), "off", "CRYPTO"),
    _on_at_1("controls.extended_mode", 0x467, 0, "MODE ETENDU: a MINI 10 can change call numbers"),
    _whole(
        "controls.call_digits", 0x474, _FIVE_DIGITS, "DIGITS MODIFIABLES (AS): those the user may change", ""
    ),
    _byte("controls.channel_digits", 0x473, 0x03, Number(0, 3), 0, "CHAMP CANAL: digits the user may change"),
    _on_at_1("controls.keep_line_0", 0x46B, 7, "LIGNE 0 NON RECHARGEE A LA MST: not reloaded at power-on"),
    _on_at_0("controls.initialise_ram", 0x46A, 6, "INITIALISATION RAM: by the PROM's checksum", True),
    _on_at_1("access.own_number_programmable", 0x469, 7, "PROGRAMMATION DE N1"),
    _on_at_0("access.lines_need_key", 0x46D, 0, "PROGRAMMATION DES LIGNES SOUS CLE D'ACCES"),
    Field("access.key", range(0x489, 0x48C), or_blank(Digits(3), 3), BLANK, "CLE DE N1"),
    _on_at_1("access.code_at_power_on", 0x46B, 6, "CODE D'ACCES A LA MST"),
    Field("access.code", range(0x6E1, 0x6E7), or_blank(Digits(6), 6), BLANK, "CODE D'ACCES"),
    _on_at_0("relay.enabled", 0x469, 3, "RELAIS: calls go through a relay"),
    LONG_RELAYS,
    _byte(
        "relay.code_digits",
        0x473,
        0x0C,
        Number(0, 2),
        0,
        "CHAMP RELAIS: digits of the code the user may change",
    ),
    _whole("relay.number_digits", 0x46F, _FIVE_DIGITS, "DIGITS MODIFIABLES (RELAIS): with five_digits", ""),
)
CELL = or_blank(OrWord(Number(1, 254), {"none": 0}))
