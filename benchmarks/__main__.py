"""The benchmarks' command line."""

import argparse
import importlib
import os
import platform
from collections.abc import Sequence

COMMANDS = {
    "proofs": "time to a proof, beside HiGHS, SCIP and CP-SAT",
    "sparse": "time to a proof on thousands of goods with few conflicts",
    "parts": "time to a proof on buildings, corridors, booths and cycles",
    "rules": "tenders, several units and limits on bidders, beside HiGHS, SCIP and CP-SAT",
    "gaps": "revenue and gap at a time limit, beside the peers",
    "large": "revenue at 1 s and the gap at 10 s on thousands of goods, beside the peers",
    "deadlines": "revenue at 0.1 s and 1 s, beside the peers at 10 s",
    "anytime": "the heuristics of Fukuta and Ito and the team, at 100, 333 and 1,000 ms",
    "relaxation": "time to a 1e-4 gap on the linear relaxation, beside HiGHS",
    "threads": "AD3 on one thread and on two",
    "agents": "one agent against two, and the time outside kernels",
    "scale": "reading and solving 100,000 to 1,000,000 bids",
    "memory": "memory over a long solve",
    "market": "the living market: deadlines, warm starts, periods and scale",
    "crowds": "wall time per round as a crowd grows, and the cost of few alternatives",
    "demo": "the demo's frame time and memory, at first and after an hour",
    "animation": "make the README's animation again",
    "switching": "switching teams against fixed ones, and simulated time against real",
    "estimates": "how well the board foretells each search's time to a proof",
    "roles": "the default team without each of its roles",
    "chance": "how often a study tells two equal policies apart",
    "training": "steps and episodes a second in the Gymnasium environment",
    "generators": "our generators beside real CATS files",
    "exactness": "optima and bounds against SciPy's MILP solver, and audits at real sizes",
}


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        module = importlib.import_module(f"benchmarks.{name}")
        command = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    print(f"{arguments.command}: {os.cpu_count()} CPUs, {platform.machine()}\n", flush=True)
    arguments.run(arguments)


if __name__ == "__main__":
    main()
