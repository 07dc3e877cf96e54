"""Dey and Chakraborty's Figure 3d, the reliability of the ISRO software, under four ways to add up what remains.

A replicate runs the observed tests afresh on a posterior draw of the groups. The groups that it misses remain, and the
remaining size is the sum of their sizes, each times a weight. docs/published.md discusses the results.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import bayesrel as br
from bayesrel.models.draws import flat
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.models.size_biased.population import Population

THRESHOLDS = (25, 50, 75, 100, 150, 200)
FURTHER_INPUTS = (0, 25, 50, 75, 100, 150, 200, 250, 300)


def by_replicates(fit: LogFit, *, own_inputs: bool, short_list: bool) -> pd.DataFrame:
    """The reliability by threshold and further inputs.

    own_inputs: a found group faces the inputs that it really had, not those of an unseen group.
    short_list: the weights are the counts of the unseen groups that the replicate detects, repeated to length, and
    not each group's own count. As in R, an empty list makes the sum 0.
    """
    rng, log = np.random.default_rng(1), fit.data
    unseen, unseen_inputs = Population.from_dataset(fit.groups["unseen"]), log.exposure
    found_counts = log.hits.sum(axis=1)
    found_inputs = log.group_inputs.sum(axis=1) if own_inputs else np.full(len(found_counts), unseen_inputs)
    remaining_sizes = []
    for draw, (r, found_sizes) in enumerate(zip(flat(fit.posterior["r"]), flat(fit.bug_sizes()), strict=True)):
        in_draw = unseen.draw == draw
        unseen_sizes = np.repeat(unseen.size[in_draw], unseen.count[in_draw])
        sizes = np.r_[found_sizes, unseen_sizes]
        chances = 1 - (1 - r) ** sizes
        counts = rng.binomial(np.r_[found_inputs, np.full(len(unseen_sizes), unseen_inputs)], chances)
        unseen_counts = counts[len(found_sizes) :]
        if short_list:
            weights = np.resize(unseen_counts[unseen_counts > 0], len(sizes))  # zeros, if the list is empty
        else:
            weights = np.r_[found_counts, unseen_counts]
        first_further_hit = rng.geometric(chances)
        remains = (counts == 0) & (first_further_hit > np.array(FURTHER_INPUTS)[:, None])
        remaining_sizes.append(remains @ (sizes * weights))
    reliabilities = [(np.array(remaining_sizes) <= threshold).mean(axis=0) for threshold in THRESHOLDS]
    return pd.DataFrame(reliabilities, THRESHOLDS, FURTHER_INPUTS)


def main() -> None:
    log = br.read(Path(os.environ["BAYESREL_REFERENCE_DATA"]) / "data/size-biased/isro_groups.csv")
    fit = br.SizeBiased(max_bugs=200, found_by_inspection=33).fit(log, draws=40_000, seed=1)
    tables = {
        "bayesrel": fit.reliability_by_threshold(THRESHOLDS, FURTHER_INPUTS).to_pandas(),
        "the unseen groups' inputs, short list": by_replicates(fit, own_inputs=False, short_list=True),
        "own inputs, short list": by_replicates(fit, own_inputs=True, short_list=True),
        "own inputs, own counts": by_replicates(fit, own_inputs=True, short_list=False),
    }
    for title, table in tables.items():
        table = table.rename_axis(index="epsilon", columns="further inputs")
        print(title, table.round(4).to_string(), sep="\n", end="\n\n")
    print(f"The chance of more than 94 bugs: {float((fit.posterior['N'] > 94).mean()):.4f}")


if __name__ == "__main__":
    main()
