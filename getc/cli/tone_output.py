"""The text and JSON of `getc tone`, printed as results come so that nothing is kept."""

import json
from collections.abc import Iterable

from getc.audio.tones.heard import Heard
from getc.audio.tones.segments import Segment, Signal

_HEADING = "  Start (s)  Length (s)  Scheme    Value         Details"
_MOST_DESCRIBED = 5


def summary(signal: Signal) -> str:
    text = f"{signal.scheme} {signal.value}, {signal.seconds:.3f} s"
    if len(signal.segments) > _MOST_DESCRIBED:
        return text
    return f"{text}: {', '.join(map(_described, signal.segments))}"


def _described(segment: Segment) -> str:
    sound = " + ".join(f"{hz:.1f}" for hz in segment.hz) + " Hz" if segment.hz else "silence"
    if segment.word is not None:
        sound = f"word {segment.word:06X}"
    shift = f" shifted {segment.phase_step:g} degrees" if segment.phase_step else ""
    return f"{sound}{shift} for {segment.seconds * 1000:.0f} ms"


def print_table(found: Iterable[Heard]) -> None:
    is_first = True
    for heard in found:
        if is_first:
            print(_HEADING)
        is_first = False
        row = (
            f"{heard.start:11.3f} {heard.length:11.3f}  {heard.scheme:8}  {heard.value:12}  {_details(heard)}"
        )
        print(row, flush=True)
    if is_first:
        print("nothing was found")


def _details(heard: Heard) -> str:
    details = [heard.kind]
    if len(heard.hz) <= 2:
        unit = "bit/s" if heard.scheme == "dcs" else "Hz"
        details.append(f"measured {' and '.join(f'{hz:.1f}' for hz in heard.hz)} {unit}")
    if heard.equivalents:
        details.append(f"same as {' '.join(heard.equivalents)}")
    if heard.squelch_tail is not None:
        details.append(f"squelch-tail burst of {heard.squelch_tail * 1000:.0f} ms")
    return "; ".join(details)


def print_json(found: Iterable[Heard]) -> None:
    print('{"calls": [', end="")
    separator = "\n  "
    try:
        for heard in found:
            print(separator + json.dumps(_members(heard)), end="", flush=True)
            separator = ",\n  "
    except KeyboardInterrupt:
        # This is how a live pipe ends, so it too gets a whole object.
        print("\n]}", flush=True)
        raise
    print("\n]}")


def _members(heard: Heard) -> dict[str, object]:
    return {
        "scheme": heard.scheme,
        "value": heard.value,
        "start": round(heard.start, 3),
        "length": round(heard.length, 3),
        "kind": heard.kind,
        "hz": [round(hz, 2) for hz in heard.hz],
        "equivalents": heard.equivalents,
        "squelch_tail": None if heard.squelch_tail is None else round(heard.squelch_tail, 3),
    }
