"""The benchmarks' command line.

A benchmark is a function. Its keyword-only parameters are flags, and any other is positional. Text in
an `Annotated` type is the help, and a dict there has further arguments for `add_argument`.
"""

import argparse
import inspect
import os
import pkgutil
import platform
from collections.abc import Sequence
from typing import Annotated, Any, get_args, get_origin

COMMANDS = {
    "page.page": "measure every table of docs/benchmarks.md again",
    "start.start": "a command as a whole process, with and without the first compile",
    "release.release": "simulations, proofs and revenue beside another release",
    "studies.study": "a study's teams, by its main measure",
    "studies.tiers": "the built-in policies on each tier, against the best schedule",
    "papers.papers": "the papers' experiments and the study of networks, with the docs' figures",
    "elsewhere.cluster": "a local Dask cluster beside its simulation",
    "elsewhere.pool": "AD3 on the process pool beside threads",
    "proofs.proofs": "time to a proof, beside HiGHS, SCIP and CP-SAT",
    "sparse.sparse": "time to a proof on thousands of goods with few conflicts",
    "parts.parts": "time to a proof on buildings, corridors, booths and cycles",
    "rules.rules": "tenders, several units and limits on bidders, beside HiGHS, SCIP and CP-SAT",
    "units.units": "equal bids and the rounds of edge-computing, beside HiGHS, SCIP and CP-SAT",
    "deadlines.gaps": "revenue and gap at a time limit, beside the peers",
    "deadlines.large": "revenue at 1 s and the gap at 10 s on thousands of goods, beside the peers",
    "deadlines.deadlines": "revenue at 0.1 s and 1 s, beside the peers at 10 s",
    "relaxation.relaxation": "time to a 1e-4 gap on the linear relaxation, beside HiGHS",
    "relaxation.threads": "AD3 on one thread and on two",
    "agents.agents": "one agent against two, and the time outside kernels",
    "agents.thousands": "far more agents than CPUs, under a short limit on the wall clock",
    "scale.scale": "reading and solving 100,000 to 1,000,000 bids",
    "scale.memory": "memory over a long solve",
    "market.market": "the living market: deadlines, warm starts, periods and scale",
    "crowds.crowds": "wall time per round as a crowd grows, and the cost of few alternatives",
    "demo.demo": "the demo's frame time and memory, at first and after an hour",
    "animation.animation": "make the README's animation again",
    "switching.switching": "switching teams against fixed ones, and simulated time against real",
    "mixing.mixing": "draw a tree in which two roles worked, beside the time of each alone",
    "estimates.estimates": "how well the board foretells each search's time to a proof",
    "roles.roles": "the default team without each of its roles",
    "chance.chance": "how often a study tells two equal policies apart",
    "training.training": "steps and episodes a second in the Gymnasium environment",
    "generators.generators": "our generators beside real CATS files",
    "exactness.exactness": "optima and bounds against SciPy's MILP solver, and audits at real sizes",
}


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    commands = parser.add_subparsers(dest="command", required=True)
    for path, summary in COMMANDS.items():
        benchmark = pkgutil.resolve_name(f"benchmarks.{path}")
        command = commands.add_parser(benchmark.__name__, help=summary, description=summary)
        for parameter in inspect.signature(benchmark).parameters.values():
            _add_argument(command, parameter)
        command.set_defaults(benchmark=benchmark)
    options = vars(parser.parse_args(argv))
    print(f"{options.pop('command')}: {os.cpu_count()} CPUs, {platform.machine()}\n", flush=True)
    options.pop("benchmark")(**options)


def _add_argument(parser: argparse.ArgumentParser, parameter: inspect.Parameter) -> None:
    hint, name = parameter.annotation, parameter.name
    hint, *notes = get_args(hint) if get_origin(hint) is Annotated else [hint]
    kind = (get_args(hint) or [hint])[0]  # Of a sequence's items, or of what may also be None.
    settings: dict[str, Any] = {"action": "store_true"} if kind is bool else {"type": kind}
    if get_origin(hint) is Sequence:
        settings["nargs"] = "*"
    if parameter.default is not parameter.empty:
        settings["default"] = parameter.default
    for note in notes:
        settings |= {"help": note} if isinstance(note, str) else note
    is_flag = parameter.kind is parameter.KEYWORD_ONLY
    parser.add_argument("--" + name.replace("_", "-") if is_flag else name, **settings)


if __name__ == "__main__":
    main()
