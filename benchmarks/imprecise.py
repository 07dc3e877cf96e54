"""One-step validation of the imprecise curves on Musa's daily counts, which docs/evidence.md sums up."""

import numpy as np

import bayesrel as br

MODELS = ["imprecise-goel-okumoto", "imprecise-musa-okumoto"]


def main() -> None:
    table = []
    for name in br.datasets.names():
        if name.startswith("musa/") and name.endswith("g"):
            rows = br.backtest(br.datasets.load(name), MODELS)["validation"]
            table.append([row[f"R{number}"] for row in rows for number in (1, 2, 3, 4)])
            steps = ", ".join(str(len(row["steps"])) for row in rows)
            print(f"| {name[5:]} | {steps} |", " | ".join(f"{error:.3f}" for error in table[-1]), "|", flush=True)
    print("| mean | |", " | ".join(f"{error:.3f}" for error in np.mean(table, axis=0)), "|")


if __name__ == "__main__":
    main()
