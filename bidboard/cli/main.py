"""The `bidboard` command: parses the arguments, runs one command, and turns errors into one line.

Nothing heavy is imported until a command runs, so `--help` is quick.
"""

import argparse
import logging
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import bidboard
from bidboard.cli import bound, generate, run, solve, study
from bidboard.market.errors import InputError, InputWarning

COMMANDS = (solve, bound, run, generate, study)
BAD_INPUT = 2
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="bidboard", description=(bidboard.__doc__ or "").partition("\n")[0])
    parser.add_argument("--version", action="version", version=f"bidboard {bidboard.__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    _report_on_stderr()
    try:
        arguments = parser.parse_args(argv)
        try:
            arguments.execute(arguments)
        finally:
            _close_pool()
        sys.stdout.flush()
    except InputError as error:
        print(f"bidboard: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return INTERRUPTED
    except BrokenPipeError:  # The reader has seen enough, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _close_pool() -> None:
    """At exit, Python would first wait for any worker that is still starting."""
    if pool := sys.modules.get("bidboard.agents.runtime.pool"):
        pool.POOL.close()


class _StderrHandler(logging.Handler):
    """Looks `sys.stderr` up each time, because the live display replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"bidboard: {self.format(record)}", file=sys.stderr, flush=True)


def _report_on_stderr() -> None:
    logger = logging.getLogger("bidboard")
    logger.handlers, logger.propagate = [_StderrHandler()], False
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: logger.warning("warning: %s", message)
