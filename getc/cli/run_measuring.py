"""--coverage, --lcov and --cycle-profile of `getc run`."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from getc.board.stub import STUB_IMAGE
from getc.cli.run_reports import Plan, is_standard_output
from getc.common.errors import InvalidValue
from getc.common.files import atomic_write, refuse_overwriting
from getc.mcs51.machine import Machine

if TYPE_CHECKING:
    from getc.mcs51.coverage import Coverage
    from getc.mcs51.cycle_profile import CycleProfile


@contextmanager
def measuring(
    machine: Machine, plan: Plan, *, show_coverage: bool, lcov_path: str | None, show_profile: bool
) -> Iterator[Plan]:
    """Yields the plan with what it adds to the JSON. Tables and the file come when the block ends."""
    with ExitStack() as stack:
        coverage = stack.enter_context(machine.coverage()) if show_coverage or lcov_path is not None else None
        profile = stack.enter_context(machine.cycle_profile()) if show_profile else None
        lcov_file = None
        if coverage and lcov_path is not None:
            _check_lcov_path(lcov_path, plan)
            coverage.lcov()  # so that a ROM with no C lines is refused before a long run
            lcov_file = stack.enter_context(atomic_write(lcov_path))
        shown = coverage if show_coverage else None
        yield plan._replace(more_json=lambda: _as_json(shown, profile))
        if coverage and lcov_file:
            lcov_file.write(coverage.lcov())
    is_stdout_taken = plan.bare or is_standard_output(plan.vcd_path)
    for measured in (shown, profile):
        if measured and not plan.as_json:
            print(f"\n{measured.table()}", file=sys.stderr if is_stdout_taken else sys.stdout)


def _check_lcov_path(path: str, plan: Plan) -> None:
    others = {"image": plan.image_path or STUB_IMAGE, "profile": plan.profile_path, "VCD file": plan.vcd_path}
    refuse_overwriting("--lcov", path, others)
    if is_standard_output(path):
        raise InvalidValue("--lcov cannot write to standard output, which has the run's report")


def _as_json(coverage: "Coverage | None", profile: "CycleProfile | None") -> dict[str, object]:
    members: dict[str, object] = {}
    if coverage:
        counts = {
            "instructions": coverage.instructions,
            "branches": coverage.branches,
            "lines": coverage.lines,
        }
        members["coverage"] = {name: count._asdict() for name, count in counts.items()}
    if profile:
        stretches = {
            "longest_interrupts_off": profile.longest_interrupts_off,
            "longest_handler": profile.longest_handler,
        }
        members["cycle_profile"] = {
            "functions": {name: cost._asdict() for name, cost in profile.functions.items()},
            "idle_cycles": profile.idle_cycles,
            "deepest_stack": profile.deepest_stack._asdict(),
            **{name: stretch._asdict() if stretch else None for name, stretch in stretches.items()},
        }
    return members
