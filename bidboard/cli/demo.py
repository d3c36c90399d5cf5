"""Watch the market and the solver agents in a browser, and interfere."""

import argparse

import bidboard
from bidboard.cli.common import given
from bidboard.cli.run import overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        nargs="?",
        metavar="SCENARIO | FILE | RECORDING",
        help="what to show (default: a conference that never ends)",
    )
    add("--port", type=int, metavar="P", help="0 takes any free port (default: 8642, if free)")
    add("--host", metavar="ADDRESS", help="where to listen (default: 127.0.0.1)")
    add("--no-browser", action="store_true", help="only print the page's address")
    add("--seed", type=int, metavar="N")
    add("--agents", type=int, metavar="N", help="solver agents to begin with")
    add("--policy", metavar="NAME", help="the policy to begin with, which may be your own")
    add("--roles", metavar="A,B,...", help="the roles that agents may take")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a scenario")
    add("--time-limit", type=float, metavar="S", help="for an auction file (default: 60)")
    add("--record", metavar="PATH", help="write every event and intervention to a file")
    add("--export", metavar="PAGE.html", help="write a recording as a page that needs no server")


def execute(arguments: argparse.Namespace) -> None:
    names = "port", "host", "seed", "agents", "policy", "roles", "time_limit", "record", "export"
    bidboard.demo(
        arguments.source,
        browser=not arguments.no_browser,
        overrides=overrides(arguments.set),
        **given(arguments, *names),
    )
