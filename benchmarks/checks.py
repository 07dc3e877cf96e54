"""False alarms of the checks, and how often intervals hold the true failure probability, on simulated logs."""

import sys

import numpy as np
import pandas as pd

import bayesrel as br
from bayesrel.decisions.assessment import Assessment
from bayesrel.models.draws import interval

WORLDS = {
    "every bug within reach": br.SizeBiased(400, priors={"psi": "Beta(50, 50)", "r": "Uniform(1.4e-5, 1.6e-5)"}),
    "reach from 0.3 to 1": br.SizeBiasedReach(
        400, priors={"psi": "Beta(50, 50)", "r": "Uniform(1.4e-5, 1.6e-5)", "reach": "Uniform(0.3, 1)"}
    ),
}


def main(logs: int) -> None:
    for number, (name, world) in enumerate(WORLDS.items()):
        rows = []
        for seed in range(logs):
            truth, log = world.simulate_from_prior(np.random.default_rng([7, number, seed]), inputs=2000, phases=5)
            failing, default = 1 - (1 - truth["r"]) ** truth["B"], br.SizeBiasedAveraged().fit(log, seed=seed)
            for fit in (default, default.paper):
                ends = interval(fit.failure_probability())
                rows.append(
                    {
                        "model": fit.model.name,
                        "covers": ends["lower"] <= failing <= ends["upper"],
                        "truth above": failing > ends["upper"],
                        "misfit": not Assessment.of(fit).fits if fit is default else np.nan,
                        "upper / lower": ends["upper"] / ends["lower"],
                        "upper / truth": ends["upper"] / failing,
                    }
                )
        table = pd.DataFrame(rows).set_index("model").astype(float).groupby("model")
        shown = table.mean().iloc[:, :3].join(table.median().iloc[:, 3:])
        print(f"{name}\n{shown.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
