"""Parses the arguments, runs one command, and turns errors into one line.

A command is a module with `add_arguments` and `execute`. The arguments reach `execute` as keywords.
A flag is named like the option of the Python function that it sets, so most are just passed on.
"""

import argparse
import gc
import logging
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import bidboard
from bidboard.cli import bound, convert, demo, generate, inspect, rank, run, solve, study
from bidboard.cli.streams import guarded_streams
from bidboard.market.errors import AuditError, InputError

COMMANDS = (solve, bound, inspect, run, generate, convert, study, rank, demo)
FAILED_AUDIT = 1
BAD_INPUT = 2
INTERRUPTED = 130
# Scripts abbreviate these flags, so a later flag that starts alike never takes an abbreviation.
_FILE_FLAGS = (
    "agents clock csv decimal encoding gap help json latency method no-presolve payments plain "
    "policy pool presolve record roles scheduler seed separator sheet threads time-limit to "
    "tolerance witness xor"
)
_FIRST_FLAGS = dict.fromkeys(("solve", "bound", "convert"), _FILE_FLAGS) | {
    "demo": "agents export help host no-browser policy port record roles seed set time-limit"
}


class _Parser(argparse.ArgumentParser):
    """A parser that raises `InputError`, and keeps the abbreviations of released flags."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def _get_option_tuples(self, option_string: str) -> list[Any]:
        matches = super()._get_option_tuples(option_string)
        first = _FIRST_FLAGS.get(self.prog.split()[-1], "").split()
        return [match for match in matches if match[1][2:] in first] or matches


def run_command(argv: Sequence[str] | None) -> int:
    """Returns the exit status."""
    with guarded_streams() as messages:
        try:
            _execute(argv)
        except InputError as error:
            logging.getLogger("bidboard").error("error: %s", error)
        except AuditError as error:
            logging.getLogger("bidboard").error("audit: %s", error)
            return FAILED_AUDIT
        except KeyboardInterrupt:
            return INTERRUPTED
    return BAD_INPUT if messages.failed else 0


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="bidboard", description=(bidboard.__doc__ or "").partition("\n")[0])
    parser.add_argument("--version", action="version", version=f"bidboard {bidboard.__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def parse(argv: Sequence[str] | None) -> dict[str, Any]:
    """The arguments that the user gave, so that the rest keep the Python function's defaults."""
    arguments = vars(make_parser().parse_args(argv))
    return {name: value for name, value in arguments.items() if value is not None}


def _execute(argv: Sequence[str] | None) -> None:
    try:
        arguments = parse(argv)
    except SystemExit:  # After --help or --version, whose output may yet fail.
        return
    execute = arguments.pop("execute")
    if argv is None:
        _import_for_good(execute.__module__.rpartition(".")[2])
    try:
        execute(**arguments)
    finally:
        # At exit, Python would first wait for any worker that is still starting.
        if pool := getattr(sys.modules.get("bidboard.agents.runtime.workers.pool"), "POOL", None):
            pool.close()


def _import_for_good(name: str) -> None:
    """Import the function of that name, if there is one, in a process that is the command's own.

    What an import makes is never garbage, and walking it again and again is a tenth of a tiny solve.
    """
    gc.disable()
    try:
        getattr(bidboard, name, None)
    finally:
        gc.freeze()
        gc.enable()
