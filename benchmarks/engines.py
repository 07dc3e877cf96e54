"""The smallest effective sample size per second, compiling included, on the commercial log. Needs `jags`.

Each engine runs in a new process with empty compiler caches. Imports are not timed. `nuts` then runs in a further
process, with the caches that it left, on a simulated log with other phases and bugs.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from exact import COMMERCIAL

import bayesrel as br
from bayesrel.models import compat, mcmc

MAX_BUGS = 500
TARGETS = {"jags": None, "exact": 20_000, "nuts": 100, "augmented": 10, "default-steps": None}
JAGS_MODEL = """model {
  psi ~ dunif(0, 1)
  logit_r ~ dunif(-20, 20)
  r <- ilogit(logit_r)
  for (i in 1:M) {
    z[i] ~ dbern(psi)
    lambda[i] ~ dgamma(0.5, 0.01)
    S[i] ~ dpois(lambda[i])
    y[i] ~ dbin(z[i] * (1 - pow(1 - r, S[i])), faced[i])
  }
  N <- sum(z)
  B <- inprod(z[(found + 1):M], S[(found + 1):M])
}"""


def r_dump(**values) -> str:
    return "".join(f'"{name}" <- c({", ".join(map(str, np.ravel(value)))})\n' for name, value in values.items())


def jags(model, log) -> xr.Dataset:
    """The paper's run: three chains of 10,000 steps, half of them discarded."""
    from bayesrel.models.size_biased.evidence import Evidence

    evidence = Evidence.of(log, model.recurrence)
    spare = MAX_BUGS - evidence.found
    y = np.r_[evidence.hits, [0] * spare]
    faced = np.r_[evidence.hits + evidence.misses, [evidence.exposure] * spare]
    Path("model.bug").write_text(JAGS_MODEL)
    Path("data.R").write_text(r_dump(M=MAX_BUGS, found=evidence.found, y=y, faced=faced))
    script = ["model in model.bug", "data in data.R", "compile, nchains(3)"]
    for chain in (1, 2, 3):
        start = r_dump(z=1 * (y > 0), S=30 * y + 1, logit_r=-13 + chain / 2)
        generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
        Path(f"start{chain}.R").write_text(start + generator)
        script.append(f"parameters in start{chain}.R, chain({chain})")
    names = ("N", "r", "psi", "B")
    script += ["initialize", "update 5000", *(f"monitor {name}" for name in names), "update 5000", "coda *", "exit"]
    Path("run.cmd").write_text("\n".join(script) + "\n")
    subprocess.run(["jags", "run.cmd"], check=True, capture_output=True)
    chains = np.array([np.loadtxt(f"CODAchain{chain}.txt")[:, 1] for chain in (1, 2, 3)])
    index = [line.split() for line in Path("CODAindex.txt").read_text().splitlines()]
    return xr.Dataset({name: (("chain", "draw"), chains[:, int(a) - 1 : int(b)]) for name, a, b in index})


def default_steps(model, log) -> xr.Dataset:
    import pymc as pm

    with model.build(log, engine="augmented"):
        trace = pm.sample(200, tune=200, chains=2, cores=1, random_seed=1, progressbar=False)
    drawn = compat.group_of(trace, "posterior")
    unseen = (drawn.z * drawn.S).isel(candidate=slice(log.bugs_found, None))
    return drawn[["r", "psi"]].assign(N=drawn.z.sum("candidate"), B=unseen.sum("candidate"))


def measure(engine: str, on_other_data: bool) -> dict[str, float]:
    model, log = br.SizeBiased(MAX_BUGS, recurrence="last"), br.read(COMMERCIAL, ids="verbatim")
    if on_other_data:
        log = model.simulate(N=330, r=9e-6, inputs=[1500, 2500, 900, 2000, 1700], seed=1)
    with mcmc.quiet_sampler():
        xr.DataArray([0])  # xarray imports its optional backends on first use
        started = time.perf_counter()
        others = {"jags": jags, "default-steps": default_steps}
        posterior = others[engine](model, log) if engine in others else model.fit(log, engine=engine, seed=1).posterior
        seconds = time.perf_counter() - started
    diagnostics, _ = mcmc.chain_diagnostics(posterior, xr.Dataset())
    return {"seconds": seconds, **diagnostics, **{name: float(posterior[name].mean()) for name in ("N", "r", "B")}}


def in_a_process(folder: str, *arguments: str) -> dict[str, float]:
    caches = os.environ | {"PYTENSOR_FLAGS": f"base_compiledir={folder}", "NUMBA_CACHE_DIR": folder}
    command = [sys.executable, Path(__file__).resolve(), *arguments]
    output = subprocess.run(command, cwd=folder, env=caches, check=True, stdout=subprocess.PIPE, text=True).stdout
    return json.loads(output.splitlines()[-1])


def main() -> None:
    print("engine         seconds    ESS  R-hat      N         r     B   ESS/s   x JAGS  target")
    rates = {}
    for engine, target in TARGETS.items():
        with tempfile.TemporaryDirectory() as folder:
            got = in_a_process(folder, engine)
            again = in_a_process(folder, engine, "again")["seconds"] if engine == "nuts" else None
        rates[engine] = got["ess_min"] / got["seconds"]
        print(
            f"{engine:14} {got['seconds']:7.2f} {got['ess_min']:6.0f} {got['rhat_max']:6.3f} {got['N']:6.1f} "
            f"{got['r']:9.3g} {got['B']:5.0f} {rates[engine]:7.5g} {rates[engine] / rates['jags']:8.5g} {target or ''}",
            flush=True,
        )
        if again:
            print(f"{'nuts again':14} {again:7.2f}, which is {again / got['seconds']:.2f} of the first run")


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], bool(sys.argv[2:])))) if sys.argv[1:] else main()
