"""Puts messages into words."""

from getc.edacs.messages import BUSY, QUEUED, Message

_TITLES = {"site_id": "site ID", "unkey_drop": "console"}
# In the order shown. Other numbers follow under their own names.
_LABELS = {
    "site_id": "site",
    "patch_id": "patch",
    "group": "group",
    "lid": "radio",
    "caller": "radio",
    "callee": "to radio",
    "lcn": "channel",
    "cc_lcn": "control channel",
    "wc_lcn": "working channel",
}
_FLAGS = {
    "emergency": "emergency",
    "digital": "digital",
    "transmission_trunked": "transmission trunked",
    "failsoft": "failsoft",
    "home": "home",
    "scat": "single channel",
    "auxiliary": "auxiliary",
    "individual_call": "individual call",
    "update": "update",
}
_NAMED_VALUES = {
    "lcn": {28: "become the called party", QUEUED: "queued", BUSY: "system busy", 31: "denied"},
    "drop": {0: "unkey", 1: "drop"},
    "action": {0: "suspend", 1: "wipe personality", 2: "revoke ID", 3: "enable"},
}


def describe(message: Message) -> str:
    """For example, "group assignment: group 1234, radio 9193, channel 7, emergency"."""
    fields = dict(message.fields)
    if "word" in fields:
        return "unknown"
    is_individual = fields.pop("individual", 0)
    if "id" in fields:
        fields["lid" if is_individual else "group"] = fields.pop("id")
    parts = [_part(name, fields.pop(name)) for name in _LABELS if name in fields]
    parts += [_part(name, value) for name, value in fields.items() if name not in _FLAGS]
    parts += [text for name, text in _FLAGS.items() if fields.get(name)]
    return f"{_TITLES.get(message.type) or message.type.replace('_', ' ')}: {', '.join(parts)}"


def _part(name: str, value: int) -> str:
    if name in _NAMED_VALUES and value in _NAMED_VALUES[name]:
        return _NAMED_VALUES[name][value]
    return f"{_LABELS.get(name) or name.replace('_', ' ')} {value}"
