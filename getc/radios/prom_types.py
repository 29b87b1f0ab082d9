"""The PROM types by name."""

from getc.common.text import unknown_name
from getc.radios.digicom.personality import Digicom420
from getc.radios.gemarc.frequencies import AreaExpander, RfProm
from getc.radios.gemarc.personality import Personality
from getc.radios.gemarc.worksheet import WORKSHEET
from getc.radios.sheets.codecs import spelling
from getc.radios.sheets.layout import PromType

KINDS: dict[str, PromType] = {
    kind.name: kind for kind in (Personality(), RfProm(), AreaExpander(), Digicom420())
}


def type_name(typed: object, *, or_worksheet: bool = False) -> str:
    names = [*KINDS, WORKSHEET] if or_worksheet else list(KINDS)
    for name in names:
        if spelling(name) == spelling(typed):
            return name
    raise unknown_name("type", typed, names)
