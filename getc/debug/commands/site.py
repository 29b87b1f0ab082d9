"""Commands for a whole site: choosing a board, and making a scenario's events happen now."""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, cast, get_args

from getc.common.errors import InvalidValue
from getc.common.text import quoted
from getc.debug import code_views
from getc.debug.commands import arguments
from getc.debug.commands.table import Group
from getc.debug.session import Session
from getc.scenario.actions import ACTIONS, read_action
from getc.scenario.model import CONSOLE_END, DOWNLINK, Part

if TYPE_CHECKING:
    from getc.debug.site_target import SiteTarget

command = Group("A site")

_CALL_WORDS = (
    "console",
    "group=",
    "to_radio=",
    "to=telephone",
    "to=console",
    "service=",
    "length=",
    "emergency",
)


def _site_target(session: Session) -> "SiteTarget":
    if not session.target.title:
        raise InvalidValue("this command is for a whole site; start with getc debug --site")
    return cast("SiteTarget", session.target)


def _value(word: str) -> Any:
    if "," in word:
        return [_value(item) for item in word.split(",") if item]
    if re.fullmatch("-?[0-9]{1,9}", word):
        return int(word)
    return {"true": True, "false": False}.get(word.lower(), word)


def _details(text: str) -> dict[str, Any]:
    details: dict[str, Any] = {}
    for word in re.sub(r"\s*([=,])\s*", r"\1", text).split():
        key, equals, value = word.partition("=")
        if not equals and key.lower() != "emergency":
            raise InvalidValue(f"expected KEY=VALUE, as in group=12, not {quoted(word)}")
        details[key] = _value(value.strip("\"'")) if equals else True
    return details


def _schedule(session: Session, table: dict[str, Any]) -> list[str]:
    site = _site_target(session).site
    action = read_action(table, site._scenario, site.cycles)
    if action.at < site.cycles:
        raise InvalidValue(f"that time has passed: it is {site.clock.format(site.cycles)}")
    site._outside.schedule(action)
    return [f"It will happen within 15 ms of {site.clock.format(action.at)}, as the site runs"]


@command("board [N]", "Turn to another board of the site; with no N, list them")
def board(session: Session, text: str) -> Iterable[str]:
    target = _site_target(session)
    if not text:
        return _boards(target)
    target.select(_value(text))
    return session.where()


def _boards(target: "SiteTarget") -> Iterator[str]:
    site = target.site
    yield f"The site is {site.mode}" + f", under the {site.controller} site controller" * bool(
        site.controller
    )
    roles = {DOWNLINK: "downlink", CONSOLE_END: "console end", site.control_channel: "control"}
    for number, each in site.boards.items():
        role = roles.get(number, "keyed" if each.signals["ptt"] else "unkeyed")
        mark = "*" if number == target.number else " "
        yield f"{mark} {number:>2}  {role:<11}  {code_views.location(each, each.pc)}"


def _fault(session: Session, do: str, text: str) -> list[str]:
    _site_target(session)
    *words, last = arguments.required(text, "a part, such as master-controller or board 2").split()
    if words and isinstance(channel := _value(last), int):
        return _schedule(session, {"do": do, "what": " ".join(words), "channel": channel})
    return _schedule(session, {"do": do, "what": text})


@command("fail PART [N]", "Fail a part of the site, or of its board N", words=lambda *_: get_args(Part))
def fail(session: Session, text: str) -> Iterable[str]:
    return _fault(session, "fail", text)


@command("repair PART [N]", "Put it right again", words=lambda *_: get_args(Part))
def repair(session: Session, text: str) -> Iterable[str]:
    return _fault(session, "repair", text)


@command(
    "call RADIO KEY=VALUE...",
    "A radio or the console calls: call 9193 group=12",
    words=lambda *_: _CALL_WORDS,
)
def call(session: Session, text: str) -> Iterable[str]:
    _site_target(session)
    caller, _, rest = arguments.required(text, "a radio and whom it calls, such as 9193 group=12").partition(
        " "
    )
    who = {"from": caller} if caller[0].isalpha() else {"radio": _value(caller)}
    return _schedule(session, _details(rest) | who | {"do": "call"})


@command(
    "do ACTION [KEY=VALUE...]",
    "Any event of a scenario: do patch patch=9 groups=1,2",
    words=lambda *_: ACTIONS,
)
def do(session: Session, text: str) -> Iterable[str]:
    _site_target(session)
    action, _, rest = arguments.required(text, "an action, such as identify").partition(" ")
    return _schedule(session, _details(rest) | {"do": action})
