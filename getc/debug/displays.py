"""Expressions as `print` shows them, and those that are shown again at every stop."""

from typing import NamedTuple

from getc.common.errors import Error
from getc.debug import code_views
from getc.debug.expressions import Expression
from getc.debug.places import Place
from getc.mcs51.machine import Machine


class Display(NamedTuple):
    number: int
    board: int
    """Its place among the target's machines."""
    expression: Expression
    style: str

    def line(self, machine: Machine) -> str:
        try:
            value = result_text(self.expression.evaluate(machine), machine, self.style)
        except Error as error:
            value = f"? ({error})"
        return f"{self.number}: {self.expression.text} = {value}"


def result_text(result: object, machine: Machine, style: str) -> str:
    if isinstance(result, Place):
        return code_views.place_text(result, machine, style)
    return code_views.value_text(result, style)
