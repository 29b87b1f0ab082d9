"""Random calls. They have a generator of their own, so a seed gives the same calls whatever else goes on."""

import random

from getc.scenario.model import CYCLES_PER_SECOND, Destination, PlaceCall, Service, Traffic

_SHORTEST_CALL = CYCLES_PER_SECOND // 5


def next_call(traffic: Traffic, after: int, chance: random.Random) -> PlaceCall | None:
    """Calls come independently, and last from a half to one and a half times the stated length."""
    at = max(after, traffic.start) + 1 + int(chance.expovariate(traffic.calls_per_second) * CYCLES_PER_SECOND)
    if traffic.stop is not None and at > traffic.stop:
        return None
    radio = chance.randint(1, traffic.radios)
    other_radio = (radio + chance.randrange(traffic.radios - 1)) % traffic.radios + 1
    destinations: dict[Destination, float] = {
        "radio": traffic.to_radio,
        "telephone": traffic.to_telephone,
        "console": traffic.to_console,
    }
    services: dict[Service, float] = {"data": traffic.data, "voice-guard": traffic.voice_guard}
    destinations["group"] = max(1 - sum(destinations.values()), 0)
    services["voice"] = max(1 - sum(services.values()), 0)
    to = chance.choices(list(destinations), list(destinations.values()))[0]
    from_console = chance.random() < traffic.from_console and to in ("group", "radio")
    return PlaceCall(
        at=at,
        radio=0 if from_console else radio,
        to=to,
        callee={"group": (radio - 1) % traffic.groups + 1, "radio": other_radio}.get(to, 0),
        service=chance.choices(list(services), list(services.values()))[0],
        emergency=chance.random() < traffic.emergency,
        length=max(int(traffic.length * chance.uniform(0.5, 1.5)), min(traffic.length, _SHORTEST_CALL)),
    )
