import math

import networkx as nx
import numpy as np
import pytest
from scipy import integrate, optimize, stats

from netmodel import LayoutError, analyze, read
from netmodel.fitting import fit_idlers
from netmodel.fitting.lifetimes.weibull_fit import Lives, fit_weibull, kaplan_meier
from tests.support import EXAMPLES

SCALE, WINDOW = 1364 * 24, 6 * 8760
RECORDS = EXAMPLES / "idler_replacements.csv"


def renewals(random, shape):
    """The replacements at 150 positions through a window that opens after thirty years."""
    times = (SCALE * random.weibull(shape, (150, 60))).cumsum(axis=1) - 30 * 8760
    return [f"{p},{times[p, k]:.2f}" for p, k in np.argwhere((times > 0) & (times < WINDOW))]


def test_censored_lives_agree_with_scipy(table):
    random = np.random.default_rng(1)
    lives, watched = 900 * random.weibull(1.7, 200), random.uniform(100, 1500, 200)
    rows = [
        f"{1500 - w},{1500 - w + life if life < w else ''}"
        for life, w in zip(lives, watched, strict=True)
    ]
    found = fit_idlers(table("installed (h),replaced (h)", *rows), until=1500).elements["idlers"]
    data = stats.CensoredData.right_censored(np.minimum(lives, watched), lives >= watched)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert (found.idler_shape, found.scale) == pytest.approx((shape, scale), rel=1e-5)
    assert found.idler_life == pytest.approx(stats.weibull_min(shape, scale=scale).mean(), rel=1e-5)

    ages, shares = kaplan_meier(Lives(np.zeros(200), np.minimum(lives, watched), lives < watched))
    assert shares == pytest.approx(stats.ecdf(data).sf.evaluate(ages))


def test_every_kind_of_life_against_a_likelihood_by_quadrature():
    nan = math.nan
    entries = np.array([0, 0, 0, 0, 0, 2, 3, nan, nan, nan, nan])
    watched = np.array([3, 5, 6, 9, 4, 4, 2, 1, 2.5, 7, 0.5])
    failed = np.array([1, 1, 1, 1, 0, 1, 0, 1, 1, 0, 1], bool)

    def cost(shape, scale):
        def survival(t):
            return math.exp(-((t / scale) ** shape))

        mean, total = integrate.quad(survival, 0, math.inf)[0], 0
        for entry, time, has_failed in zip(entries, watched, failed, strict=True):
            if math.isnan(entry):
                chance = survival(time) if has_failed else integrate.quad(survival, time, 99)[0]
                total += math.log(chance / mean)
            else:
                hazard = shape / scale * ((entry + time) / scale) ** (shape - 1)
                total += math.log(hazard**has_failed * survival(entry + time) / survival(entry))
        return -total

    best = optimize.minimize(lambda x: cost(*x), [2, 6], method="Nelder-Mead", tol=1e-7)
    law = fit_weibull(Lives(entries, watched, failed))
    assert (law.shape.value, law.scale.value) == pytest.approx(best.x, rel=1e-4)
    for shape in law.shape[1:]:
        profile = optimize.minimize_scalar(lambda s, k=shape: cost(k, s), bounds=(4, 15))
        assert profile.fun - best.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-3)


@pytest.mark.parametrize("shape", [0.8, 1.1, 2.5])
def test_renewal_records_give_back_shape_and_scale(table, shape):
    random = np.random.default_rng(1)
    fits = [
        fit_idlers(
            table("position,replaced (h)", *renewals(random, shape)),
            since=0,
            until=WINDOW,
            positions=150,
        ).to_dict()["elements"]["idlers"]
        for _ in range(15)
    ]
    truths = {"idler_shape": shape, "scale": SCALE, "idler_life": SCALE * math.gamma(1 + 1 / shape)}
    for key, truth in truths.items():
        assert stats.ttest_1samp([found[key] for found in fits], truth).pvalue > 0.001
        hits = sum(found[f"{key}_low"] < truth < found[f"{key}_high"] for found in fits)
        assert hits >= stats.binom.ppf(0.001, 15, 0.95)


def test_both_forms_of_record_agree(table):
    events = table(
        "Конвейер;Позиция;Дата замены;Причина",
        "Л1;1;15.03.2019;шум",
        "Л1;1;15.03.2020;шум",
        "Л1;1;15.03.2020;шум",
        "Л1;1;20.01.2022;заклинил",
        "Л1;2;01.06.2020;плановая замена",
        "Л1;2;01.09.2021;заклинил",
        "Л1;3;01.02.2022;заклинил",
        "Л1;4;;",
        name="events.csv",
    )
    services = table(
        "belt,installed,removed,cause",
        "Л1,2019-03-15,2020-03-15,",
        "Л1,2020-03-15,2022-01-20,",
        "Л1,2022-01-20,,",
        "Л1,unknown,2020-06-01,preventive",
        "Л1,2020-06-01,2021-09-01,",
        "Л1,2021-09-01,,",
        "Л1,,2022-02-01,",
        "Л1,2022-02-01,,",
        "Л1,,in service,",
    )
    first, second = (
        fit_idlers(path, since="2020-01-01", until="2022-12-31") for path in (events, services)
    )
    life = first.elements["Л1"]
    assert (life.failed, life.removed_working, life.in_service, life.of_unknown_age) == (4, 1, 4, 3)
    assert life.idler_life == pytest.approx(second.elements["Л1"].idler_life)
    assert [(entry.reason, entry.rows) for entry in first.left_out] == [("repeats another row", 1)]


def test_the_layout_gives_the_positions_and_takes_the_result():
    mine = read(EXAMPLES / "district.dot")
    result = fit_idlers(RECORDS, mine)
    life = result.elements["main"]
    assert life.idler_life_low < mine.nodes["main"]["idler_life"] < life.idler_life_high
    assert life == fit_idlers(RECORDS, positions=150).elements["main"]
    assert "give --positions" in fit_idlers(RECORDS).warnings[0]
    half_time = fit_idlers(RECORDS, mine, operating_hours=4380).elements["main"]
    assert half_time.idler_life == pytest.approx(life.idler_life / 2)
    assert result.apply(mine).nodes["main"]["idler_shape"] == pytest.approx(life.idler_shape, 1e-5)
    assert fit_idlers(RECORDS, mine, new_at_start=True).elements["main"].of_unknown_age == 0
    with pytest.raises(LayoutError, match="Give --positions"):
        fit_idlers(RECORDS, positions=20)


def test_a_model_with_no_shape_is_not_given_one():
    mine = read(EXAMPLES / "overland.dot")
    mine.nodes["flight_3"].update(length=225)
    mine = nx.relabel_nodes(mine, {"flight_3": "main"})
    fitted = fit_idlers(RECORDS, mine).apply(mine)
    assert "idler_shape" not in fitted.nodes["main"]
    assert analyze(fitted).k_n > 0.9


def test_too_few_failures_give_a_lower_bound_or_a_pool(table):
    rows = ["a,1,", "b,1,300", "b,1,900", "b,2,500", "b,2,600"]
    records = table("element,position,replaced (h)", *rows)
    options = {"since": 0, "until": 1000, "positions": 4}
    a = fit_idlers(records, **options).elements["a"]
    assert (a.idler_life, a.idler_life_low) == (None, pytest.approx(4000 / -math.log(0.025)))
    pooled = fit_idlers(records, pool="*", **options).elements
    assert pooled["a"].idler_life == pooled["b"].idler_life > 1000


def test_a_replacement_at_no_known_position_is_left_out(table):
    result = fit_idlers(table("position,replaced (h)", "1,5", "1,9", "2,7", "n/a,8"), since=0)
    assert result.elements["idlers"].positions == 2
    assert "row 5: no position is named" in result.warnings[0]


AGES = [(253, 1), (531, 1), (781, 1), (1008, 1), *[(1095, 0)] * 8, (842, 0), (87, 0)]


@pytest.fixture(scope="module")
def by_scipy():
    days, failed = np.array(AGES).T
    return stats.weibull_min.fit(stats.CensoredData.right_censored(24 * days, failed == 0), floc=0)


@pytest.mark.parametrize(
    ("heading", "marks"),
    [
        ("status", ["Suspended", "Failed"]),
        ("failed", ["0", "1"]),
        ("censored", ["yes", "no"]),
        ("Suspended", ["x", ""]),
        ("Итог", ["в работе", "отказ"]),
        ("cause", ["censored", "bearing"]),
    ],
)
def test_ages_with_a_mark_agree_with_scipy(table, by_scipy, heading, marks):
    rows = [f"{days},{marks[failed]}" for days, failed in AGES]
    found = fit_idlers(table(f"Age (d),{heading}", *rows)).elements["idlers"]
    shape, _, scale = by_scipy
    assert (found.idler_shape, found.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert (found.failed, found.in_service) == (4, 10)


def test_ages_in_groups_and_marks_of_the_site_s_own(table):
    rows = ["253,A,1", "531,A,1", "781,A,1", "1008,A,1", "1095,B,8", "842,B,1", "87,B,1"]
    log = table("life (d),status,quantity", *rows)
    with pytest.raises(LayoutError, match="neither failed nor suspended"):
        fit_idlers(log)
    found = fit_idlers(log, failure="A", running="B").elements["idlers"]
    listed = fit_idlers(table("life (d),failed", *(f"{d},{f}" for d, f in AGES))).elements["idlers"]
    assert found.idler_life == pytest.approx(listed.idler_life)


def test_days_are_calendar_time_and_hours_are_running_time(table):
    def life(unit, factor, **options):
        rows = [f"{days * factor},{failed}" for days, failed in AGES]
        return fit_idlers(table(f"age ({unit}),failed", *rows), **options).elements["idlers"].scale

    half = {"roster": "Mon-Sun 06:00-18:00"}
    assert life("h", 24, **half) == pytest.approx(life("d", 1))
    assert life("d", 1, **half) == pytest.approx(life("d", 1) / 2)


def test_a_cluster_of_very_short_lives_is_named_and_can_be_left_out(table):
    random = np.random.default_rng(1)
    lives = SCALE * random.weibull(2.0, 200)

    def fitted(ages, **options):
        log = table("age (h)", *(f"{age:.1f}" for age in ages))
        result = fit_idlers(log, read(EXAMPLES / "district.dot"), **options)
        return result.elements["main"], [w for w in result.warnings if w.code == "short-lives"]

    clean, none = fitted(lives)
    spoilt, [warning] = fitted([*lives, *random.uniform(24, 120, 30)])
    assert (none, spoilt.idler_shape < 0.6 * clean.idler_shape) == ([], True)
    assert all(words in warning for words in ("30 very short lives", "times as frequent"))
    mended, none = fitted([*lives, *random.uniform(24, 120, 30)], shortest=warning.split()[-1])
    assert (none, mended.idler_shape) == ([], pytest.approx(clean.idler_shape, rel=0.01))
    # Early failures that the law itself has are no cluster.
    assert fitted(SCALE * random.weibull(0.6, 300))[1] == []
