"""Losses, gaps and covariates reach the open models as they were meant, or are refused."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import plantcap_lite as pc
from plantcap_lite.jolly_seber import fit, goodness_of_fit, m_array, simulate, survival

pytestmark = pytest.mark.filterwarnings("ignore::plantcap_lite.FitWarning")

Y = simulate(300, 6, 0.7, 0.6, rng=1)
ANIMAL, OCCASION = np.nonzero(Y)
YEARS, GAPS = np.array([2010, 2011, 2012, 2014, 2015, 2016]), [1, 1, 2, 1, 1]
DATES = np.array([f"2020-05-{day:02}" for day in (1, 6, 11, 21, 26, 31)])
UNEVEN = survival(Y, intervals=GAPS)["survival"]
LOST = np.arange(len(Y)) % 5 == 0
DIPPERS = pc.datasets.dippers()
FLOOD = pd.DataFrame({"year": range(1981, 1987), "flood": [0, 1, 1, 0, 0, 0]})


def read(table, **options):
    with warnings.catch_warnings(action="ignore"):
        return pc.io.read_histories(table, **options)


def log(**columns):
    return pd.DataFrame({"ring": 1000 + ANIMAL, **columns})


def through_csv(table):
    return pd.read_csv(io.StringIO(table.to_csv()))


def warns_of(result, words):
    return any(words in message for message in result.warnings)


@pytest.mark.parametrize(("yes", "no"), [(1, 0), (1, None), ("yes", "no")])
def test_a_loss_is_marked_on_the_last_row_or_on_all(yes, no):
    is_last = np.append(np.diff(ANIMAL) > 0, True)
    for marked in LOST[ANIMAL] & is_last, LOST[ANIMAL]:
        histories = read(log(year=2010 + OCCASION, not_released=np.where(marked, yes, no)))
        assert histories.index.get_level_values("not_released").tolist() == LOST.tolist()


def test_a_lost_animal_cannot_come_back():
    rows = {"id": list("aabb"), "year": [2010, 2011] * 2, "not_released": [0, 0, 1, 0]}
    with pytest.raises(pc.InputError, match="row 2, column 'not_released'.*caught again later"):
        read(pd.DataFrame(rows))


def test_a_column_of_losses_is_no_occasion():
    table = pd.DataFrame(Y, columns=YEARS).assign(not_released=LOST)
    want = survival(Y, intervals=GAPS, covariates={"not_released": LOST})
    assert survival(table)["survival"] == want["survival"]
    with pytest.raises(pc.InputError, match="not released"):
        pc.closed.fit(table)
    assert pc.closed.fit(table.assign(not_released=0))["size"] == pc.closed.fit(Y)["size"]


@pytest.mark.parametrize(
    "method",
    [
        lambda y, traits: survival(y, "~ mass", covariates=traits)["survival:mass"],
        lambda y, traits: pc.closed.fit(y, "huggins", capture="~ mass", covariates=traits)["size"],
    ],
)
def test_ids_in_another_order_are_refused_with_a_remedy(method):
    histories = read(log(year=2010 + OCCASION, site="x").sort_values("year", kind="stable"))
    animals = pd.DataFrame({"ring": 1000 + np.arange(len(Y)), "mass": np.arange(len(Y)) % 3})
    as_text, one_slip = animals.astype({"ring": str}), animals.replace({1007: 7})
    for table in animals.set_index("ring"), as_text, one_slip, animals:
        with pytest.raises(pc.InputError, match="'ring' as histories, in another order") as refusal:
            method(histories, table)
    assert "set_index('ring').loc[histories.index.get_level_values('id')]" in str(refusal.value)
    mended = animals.set_index("ring").loc[histories.index.get_level_values("id")]
    want = method(Y, animals).estimate
    assert method(histories, mended).estimate == pytest.approx(want, rel=1e-4)


@pytest.mark.parametrize("columns", [None, {"occasion": "occasion"}])
def test_a_log_with_occasions_takes_its_gaps_from_its_dates(columns):
    rows = log(occasion=OCCASION + 1, date=DATES[OCCASION])
    assert survival(read(rows, columns=columns))["survival"] == UNEVEN
    backwards = read(rows.assign(date=DATES[::-1][OCCASION]), columns=columns)
    assert warns_of(survival(backwards), "not taken from 'date'")
    assert not warns_of(survival(backwards, intervals=GAPS), "not taken from 'date'")


@pytest.mark.parametrize(
    "headers",
    [
        DATES,
        pd.to_datetime(DATES),
        [1, 2, 3, 5, 6, 7],
        [f"{year}/{year - 1999}" for year in YEARS],
        [202010, 202011, 202012, 202102, 202103, 202104],
        ["Oct 2020", "Nov 2020", "Dec 2020", "Feb 2021", "Mar 2021", "Apr 2021"],
    ],
)
def test_the_headers_give_the_gaps_by_every_route(headers):
    table = pd.DataFrame(Y, columns=headers)
    rows = log(occasion=np.array(headers, object)[OCCASION])[::-1]
    for data in table, read(table), read(rows), through_csv(m_array(table)):
        assert survival(data)["survival"] == UNEVEN


def test_two_occasions_in_one_year_keep_their_order():
    names = np.array([f"{part} {year}" for year in YEARS[:3] for part in ("spring", "autumn")])
    rows = log(occasion=names[OCCASION]).iloc[np.argsort(OCCASION, kind="stable")]
    histories = read(rows)
    assert histories.attrs["occasions"] == list(names)
    assert "not that of time" not in pc.io.describe(histories)


def test_an_m_array_that_does_not_name_its_releases():
    for headers, is_guess in [(YEARS, True), (YEARS - 2009, False)]:
        got = survival(through_csv(m_array(pd.DataFrame(Y, columns=headers))).iloc[:, 1:])
        assert got["survival"] == UNEVEN
        assert warns_of(got, "when the first occasion was") == is_guess
    assert survival(DIPPERS.reset_index(drop=True)).warnings == ()


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ([202050, 202051, 202052, 202101, 202102, 202103], "stand for dates"),
        ([f"01/{month:02}/2020" for month in range(1, 7)], "another order"),
    ],
)
def test_headers_with_two_meanings_are_doubted(headers, words):
    assert warns_of(survival(pd.DataFrame(Y, columns=headers)), words)


def test_covariates_of_the_occasions_go_by_their_years():
    want = survival(DIPPERS, "~ flood", covariates={"flood": list(FLOOD.flood)}).loglik
    newest_first = FLOOD[::-1].reset_index(drop=True)
    by_end = newest_first.assign(year=newest_first.year + 1)
    series = {"flood": newest_first.set_index("year").flood}
    for covariates in newest_first, by_end, series, newest_first.to_dict("list"):
        assert survival(DIPPERS, "~ flood", covariates=covariates).loglik == want
    with pytest.raises(pc.InputError, match="has 1991.*the study's occasions, which are 1981"):
        survival(DIPPERS, "~ flood", covariates=FLOOD.assign(year=FLOOD.year + 10))
    with pytest.raises(pc.InputError, match="earliest first"):
        survival(Y, "~ flood", covariates=newest_first)


def test_the_unit_of_time_is_stated_and_compared(tmp_path):
    def every(days, y):
        return pd.DataFrame(y, columns=pd.date_range("2020-05-01", periods=6, freq=f"{days}D"))

    weekly = survival(every(7, Y))
    assert weekly.data_summary.endswith("survival is for 7 days")
    assert "staying for 7 days" in weekly.report(tmp_path / "page.html").read_text("utf-8")
    for later, differs in [
        (survival(every(14, Y[::2])), True),
        (survival(DIPPERS), True),
        (survival(every(7, Y[::2])), False),
        (survival(every(14, Y[::2]), intervals=[2] * 5), False),
    ]:
        assert warns_of(pc.change(weekly, later, parameter="survival"), "lengths of") == differs
        assert not warns_of(pc.change(weekly, later, parameter="capture"), "lengths of")


@pytest.mark.parametrize("method", [survival, lambda y, **more: fit(y, method="popan", **more)])
def test_an_empty_occasion_is_named(method):
    table = pd.DataFrame(np.insert(Y, 3, 0, axis=1), columns=range(2010, 2017))
    assert warns_of(method(table), "caught on occasion 4 (2013)")
    assert not warns_of(method(table, capture="~ time"), "caught on occasion")


def test_groups_that_arrive_at_different_times_are_warned_of():
    early, late = [0.9, *[0.02] * 5], [0.02, 0.02, 0.06, 0.2, 0.3, 0.4]
    for entry, differs in [(late, True), (early, False)]:
        parts = [simulate(1000, 6, 0.7, 0.3, entry=e, rng=i) for i, e in enumerate([early, entry])]
        groups = {"group": np.repeat(["a", "b"], [len(part) for part in parts])}
        got = fit(np.vstack(parts), method="popan", survival="~ group", covariates=groups)
        assert warns_of(got, "Fit each group apart") == differs
        assert not warns_of(got, "luck")


def test_m_arrays_as_papers_print_them(tmp_path):
    want, blanks = survival(DIPPERS).loglik, DIPPERS.mask(DIPPERS == 0)
    assert survival(blanks).loglik == want
    assert survival(DIPPERS.rename(columns={"released": "R"})).loglik == want
    with pytest.raises(pc.InputError, match=r"blank under 1984.*fillna\(0\)"):
        survival(blanks.drop(columns="never"))
    for table in DIPPERS, blanks:
        table.to_csv(tmp_path / "m.csv")
        with pytest.raises(pc.InputError, match="m-array.*read_csv.*jolly_seber.survival"):
            read(tmp_path / "m.csv")


@pytest.mark.parametrize(
    ("options", "test"),
    [({"transients": 0.4}, "transients"), ({"trap_response": 1.5}, "trap_dependence")],
)
def test_the_warnings_allow_for_overdispersion(options, test):
    y = simulate(2000, 6, 0.8, 0.5, **options, rng=1)
    z = getattr(goodness_of_fit(y), test).statistic
    assert warns_of(survival(y, c_hat=1.44), f"z = {z / 1.2:.2f}")
    assert not warns_of(survival(y, c_hat=z**2), "z = ")
