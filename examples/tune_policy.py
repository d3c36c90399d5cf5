"""Tunes `adaptive` with Optuna on a tier's training half, and reports on the test half.

It needs the package optuna. Its arguments are the tier, the number of batches, and their size.
"""

import sys

import optuna

import bidboard

RANGES = {"greed": (0.1, 30), "pricing": (1, 100), "finding": (0.01, 2), "optimism": (0.1, 5)}


def main(tier: str = "deadlines", batches: int = 4, size: int = 8) -> None:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0, n_startup_trials=size))
    points: list[dict[str, float]] = []
    for batch in range(batches):
        trials = [search.ask() for _ in range(size)]
        points += (
            {name: trial.suggest_float(name, *ends, log=True) for name, ends in RANGES.items()}
            for trial in trials
        )
        # The sweep lists every point so far, and the study runs only the new ones.
        team = {"policy": "adaptive", "sweep": points}
        plan = {"tier": tier, "half": "training", "title": "Tuning", "policies": [team]}
        summary = bidboard.study(plan, out="tuning/training").summary
        means = [row["mean"] for row in summary if row["measure"] == summary[0]["measure"]]
        for trial in trials:
            search.tell(trial, means[trial.number])
        print(f"batch {batch + 1}: the best {summary[0]['measure']} is {search.best_value:.3g}")

    print(
        "\nThe best point:", {name: round(value, 3) for name, value in search.best_params.items()}
    )
    teams = ["adaptive", {"name": "tuned", "policy": "adaptive", "set": search.best_params}]
    plan = {"tier": tier, "title": "The tuned policy on the test half", "policies": teams}
    print(bidboard.study(plan, out="tuning/test").finding)


if __name__ == "__main__":
    main(*sys.argv[1:2], *map(int, sys.argv[2:]))  # type: ignore[arg-type]
