"""What a `SizeBiasedTerm` costs: one with a learned lognormal law on the commercial log, and one module against ten.

Each case runs in a new process with empty compiler caches, and is timed from building the model to its fits.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

from exact import COMMERCIAL

import bayesrel as br
from bayesrel.models import compat

MOST_SECONDS, FEWEST_EFFECTIVE_DRAWS, MOST_FOR_TEN = 60, 400, 10


def logs_of(case: str) -> list[br.DetectionLog]:
    if case == "commercial":
        return [br.read(COMMERCIAL)]
    return [br.SizeBiased().simulate(N=150, sizes="LogNormal(2.3, 1.5)", seed=seed) for seed in range(int(case))]


def measure(case: str) -> dict[str, float]:
    import nutpie

    pm, logs = compat.pymc(), logs_of(case)
    started = time.perf_counter()
    with pm.Model() as model:
        size, level = pm.LogNormal.dist(2.3, pm.HalfNormal("sigma", 2)), pm.Normal("level", -11, 3, shape=len(logs))
        psi = pm.Uniform("psi", shape=len(logs))
        terms = [
            br.SizeBiasedTerm(f"module_{at}", log, size=size, r=pm.math.invlogit(level[at]), psi=psi[at], max_bugs=1500)
            for at, log in enumerate(logs)
        ]
    compiled = nutpie.compile_pymc_model(model)
    trace = nutpie.sample(compiled, draws=1200, tune=400, chains=2, cores=1, seed=1, progress_bar=False)
    fits = [term.from_trace(trace, seed=1) for term in terms]
    return {"seconds": time.perf_counter() - started, "ess": fits[0].diagnostics["ess_min"]}


def in_a_new_process(case: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"PYTENSOR_FLAGS": f"base_compiledir={cache}", "NUMBA_CACHE_DIR": cache}
        printed = subprocess.run([sys.executable, __file__, case], env=settings, capture_output=True, check=True)
    return json.loads(printed.stdout)


def main() -> int:
    commercial, one, ten = map(in_a_new_process, ("commercial", "1", "10"))
    for name, found in {"the commercial log": commercial, "one module": one, "ten modules": ten}.items():
        print(f"{name}: {found['seconds']:.0f} s, {found['ess']:.0f} effective draws")
    ratio = ten["seconds"] / one["seconds"]
    print(f"ten modules take {ratio:.1f} times as long as one (target: at most {MOST_FOR_TEN})")
    is_quick = commercial["seconds"] <= MOST_SECONDS and commercial["ess"] >= FEWEST_EFFECTIVE_DRAWS
    return 0 if is_quick and ratio <= MOST_FOR_TEN else 1


if __name__ == "__main__":
    sys.exit(print(json.dumps(measure(sys.argv[1]))) if sys.argv[1:] else main())
