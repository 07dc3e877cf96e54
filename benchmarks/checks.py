"""False alarms of the checks, and how often intervals hold the true remaining size, on simulated logs."""

import sys

import numpy as np

import bayesrel as br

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
            answer = br.analyse(log, seed=seed).to_dict()
            plain = (answer["alternatives"] or [answer])[0]
            alarm = bool(answer["alternatives"]) or not all(check["passed"] for check in answer["checks"])
            sizes = [each["remaining_size"] for each in (answer, plain)]
            rows.append([alarm, *(size["lower"] <= truth["B"] <= size["upper"] for size in sizes)])
            rows[-1] += [truth["B"] > size["upper"] for size in sizes]
        alarms, default, plain, above, above_plain = np.mean(rows, axis=0)
        print(
            f"{name}: some check fails in {alarms:.1%}; the default covers {default:.1%} (truth above it {above:.1%}); "
            f"the plain model covers {plain:.1%} (above it {above_plain:.1%})",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
