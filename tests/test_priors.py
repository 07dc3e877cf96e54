"""Priors from SciPy, from PreliZ and of the user's own."""

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.models import library_priors, priors
from bayesrel.models.priors import as_prior

SCIPY = [
    stats.beta(2, 3),
    stats.beta(2, 3, 1, 4),
    stats.expon(scale=3),
    stats.gamma(a=2, scale=3),
    stats.gamma(2, loc=1),
    stats.lognorm(0.5, scale=3),
    stats.loguniform(0.1, 5),
    stats.norm(1, 2),
    stats.truncnorm(-1, np.inf, 2, 3),
    stats.uniform(1, 2),
    stats.weibull_min(2, scale=3),
]


def assert_same(prior, law):
    points = prior.sample(np.random.default_rng(1), 5)
    assert prior.logpdf(points) == pytest.approx(np.ravel(law.logpdf(points)), abs=1e-5)
    assert as_prior(prior._described()) == prior


@pytest.mark.parametrize("law", SCIPY, ids=lambda law: law.dist.name)
def test_a_scipy_prior_is_the_same_distribution(law):
    assert_same(as_prior(law), law)
    assert stats.kstest(as_prior(law).sample(np.random.default_rng(1), 2000), law.cdf).pvalue > 0.001
    assert as_prior(law).support == pytest.approx(law.support())


@pytest.mark.stack
def test_every_preliz_prior_is_the_same_distribution():
    pz = pytest.importorskip("preliz", reason="PreliZ is installed for Python 3.12 and later")
    special = {"BetaScaled": (2, 3, 1, 4), "SkewNormal": (1, 2, 3), "StudentT": (4, 1, 2), "Triangular": (1, 2, 5)}
    special |= {"TruncatedNormal": (1, 2, 0, 4)} | dict.fromkeys(("ChiSquared", "Exponential"), (3,))
    special |= dict.fromkeys(("HalfCauchy", "HalfNormal"), (3,))
    laws = [getattr(pz, name)(*special.get(name, (2, 3))) for name in library_priors._PRELIZ if name != "Poisson"]
    for law in [*laws, pz.Gamma(mu=2, sigma=1), pz.Truncated(pz.Gamma(2, 1), 1, 3)]:
        assert_same(as_prior(law), law)
    assert as_prior(pz.Poisson(7)) == priors.Poisson(7)
    with pytest.raises(br.InputError, match="all its parameters"):
        as_prior(pz.Gamma())


@pytest.mark.slow
def test_a_library_prior_moves_the_fit_and_shows_in_the_report(tmp_path, capsys):
    saved, page = str(tmp_path / "fit.nc"), tmp_path / "fit.html"
    command = ["fit", "dataset:sys1", "--model", "jelinski-moranda", "--prior", "beta=scipy.triang(0.5, 1, 0.2)"]
    assert main([*command, "--save", saved]) == main(["report", saved, "--report", str(page)]) == 0
    scaled = br.load(saved).posterior.beta * br.load(saved).data.exposure
    assert 1 <= scaled.min() < scaled.max() <= 1.2
    assert "scipy.triang(0.5, 1, 0.2)" in page.read_text(encoding="utf-8")


def test_a_users_prior_comes_back_as_itself_or_not_at_all(tmp_path, monkeypatch):
    monkeypatch.setattr(priors, "_FAMILIES", dict(priors._FAMILIES))

    class Gamma(br.priors.Prior):  # not ours, whatever its name
        def __init__(self, mean):
            self.mean = mean

        def logpdf(self, x):
            return -x / self.mean - np.log(self.mean)

        def sample(self, rng, size=None):
            return rng.exponential(self.mean, size)

    class Forgetful(Gamma):
        def __init__(self, rate):
            self.mean = 1 / rate

    data, path = br.datasets.load("simulated-counts"), tmp_path / "fit.nc"
    br.GrowthCurve(priors={"b": Gamma(2.0)}).fit(data, draws=400, seed=1).save(path)
    assert type(br.load(path).model.priors["b"]) is Gamma and as_prior("Gamma(1, 2)") == priors.Gamma(1, 2)
    br.forecast(path).report(tmp_path / "fit.html")
    assert "Gamma(mean=2.0)" in (tmp_path / "fit.html").read_text(encoding="utf-8")
    with pytest.raises(br.InputError, match="attribute of the same name"):
        br.GrowthCurve(priors={"b": Forgetful(2.0)})
    del priors._FAMILIES["own.Gamma"]
    with pytest.raises(br.InputError, match="Define or import that class"):
        br.load(path)


@pytest.mark.parametrize(
    "given", ["scipy.describe(1)", "scipy.weibull_min(-1)", "scipy.gamma()", stats.gamma, stats.binom(5, 0.5), 3]
)
def test_what_is_no_prior_is_refused(given):
    with pytest.raises(br.InputError):
        as_prior(given)
