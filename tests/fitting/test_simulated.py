"""Simulate, write the log, and fit it."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from netmodel import fit
from netmodel.fitting.stoppages.rate_estimates import Sample, estimate
from netmodel.fitting.stoppages.repair_distributions import fit_laws
from netmodel.simulation import stoppage_log

TRUTH = {"lambda": 0.05, "mu": 0.4, "gamma": 0.125}


def mine(**graph):
    """Rates so poor that the three assumptions give plainly different running times."""
    built = nx.DiGraph(**graph)
    for route in ("f a b t u out", "g c t", "c d e u"):
        nx.add_path(built, route.split())
    for name in set(built) - {"out"}:
        built.nodes[name].update({"lambda": TRUTH["lambda"], "mu": TRUTH["mu"]})
    built.nodes["f"]["inflow"] = built.nodes["g"]["inflow"] = 100
    return built


def logged(layout, folder, hours, seed=1):
    log = stoppage_log(layout, hours=hours, seed=seed)
    log.write(folder / "log.csv")
    return folder / "log.csv", {"since": log.start, "until": log.end}


def hits(result):
    elements = [element.to_dict() for element in result.elements.values()]
    return np.array(
        [[e[f"{k}_low"] <= truth <= e[f"{k}_high"] for k, truth in TRUTH.items()] for e in elements]
    )


def is_plausible(covered):
    """Whether a count of hits is one that 95% intervals give 999 times in 1,000."""
    low, high = stats.binom.interval(0.999, len(covered), 0.95)
    return low <= sum(covered) <= high


@pytest.mark.parametrize("failures", ["line", "independent", "interlocked"])
def test_intervals_cover_at_their_stated_rate(tmp_path, failures):
    layout = mine(failures=failures)
    runs = []
    for seed in range(25):
        log, period = logged(layout, tmp_path, 2000, seed)
        runs.append(hits(fit(log, layout, **period)))
    assert all(is_plausible(column) for column in np.concatenate(runs).T)


@pytest.mark.parametrize("failures", ["line", "independent", "interlocked"])
def test_only_the_right_assumption_gives_the_rates_back(tmp_path, failures):
    layout = mine(failures=failures, crews=2)
    layout.nodes["t"].update(maintenance_every=24, maintenance_for=4)
    log, period = logged(layout, tmp_path, 20_000)
    for assumed in ("line", "independent", "interlocked"):
        elements = fit(log, layout, failures=assumed, **period).elements.values()
        errors = (
            np.mean([(e.lambda_ / TRUTH["lambda"], e.mu / TRUTH["mu"]) for e in elements], 0) - 1
        )
        allowed = 3.3 / np.sqrt(sum(e.stops for e in elements))
        assert (abs(errors[0]) < allowed) == (assumed == failures)
        assert abs(errors[1]) < allowed


def test_intervals_still_cover_where_a_bunker_hides_the_running_time(tmp_path):
    layout = mine(failures="interlocked")
    layout.nodes["t"].update(storage=300, capacity=250)
    log, period = logged(layout, tmp_path, 20_000)
    assert hits(fit(log, layout, **period))[:, 0].sum() >= 8


def test_the_command_line_round_trip_ignores_idle_hours_that_were_not_simulated(cli, tmp_path):
    from netmodel import write

    layout = mine(operating_hours=5000)
    write(layout, tmp_path / "mine.dot")
    log = tmp_path / "log.csv"
    assert not cli(
        "simulate", tmp_path / "mine.dot", "--hours", 5000, "--runs", 2, "--log", log
    ).code
    assert hits(fit(log, layout))[:, 0].sum() >= 7


LAWS = {
    "exponential": stats.expon(),
    "lognormal": stats.lognorm(1.0),
    "weibull": stats.weibull_min(2.0),
    "gamma": stats.gamma(3.0),
    "normal": stats.truncnorm(-1.5, np.inf, loc=1.5),
}


@pytest.mark.parametrize("name", LAWS)
def test_the_law_of_many_repairs_is_found(name):
    law = LAWS[name]
    best = fit_laws(law.rvs(20_000, random_state=1)).laws[0]
    assert (best.law, best.cv) == (name, pytest.approx(law.std() / law.mean(), rel=0.04))


def test_likelihoods_and_distances_are_scipy_s():
    times = stats.gamma(2.0).rvs(200, random_state=1)
    fits = {law.law: law for law in fit_laws(times).laws}
    for name in ("exponential", "lognormal", "weibull", "gamma"):
        family = LAWS[name].dist
        law = family(*family.fit(times, floc=0))
        assert fits[name].log_likelihood == pytest.approx(law.logpdf(times).sum(), abs=1e-4)
        assert fits[name].distance == pytest.approx(stats.kstest(times, law.cdf)[0], abs=1e-4)
    assert fit_laws(np.full(12, 0.5)).laws[0].law == "constant"
    assert not fit_laws(times[:9]).laws


@pytest.mark.parametrize("law", [stats.lognorm(1.1), stats.gamma(0.5), stats.gamma(9)])
def test_mu_s_interval_covers_under_other_repair_laws(law):
    covered = []
    for times in law.rvs((200, 50), random_state=1):
        [found] = estimate(
            {0: Sample(50, 1e3, 1e3, np.empty(0), 50, times.sum(), times)}, None
        ).values()
        covered.append(found.mu_low <= 1 / law.mean() <= found.mu_high)
    assert is_plausible(covered)


def test_lambda_s_interval_covers_when_failures_come_in_bunches():
    covered = []
    for gaps in stats.gamma(0.25, scale=4).rvs((300, 600), random_state=1):
        seen = gaps[gaps.cumsum() < 300]
        [found] = estimate({0: Sample(len(seen), 300, 300, seen, 0, 0, np.empty(0))}, None).values()
        covered.append(found.lambda_low <= 1 <= found.lambda_high)
    assert is_plausible(covered)
