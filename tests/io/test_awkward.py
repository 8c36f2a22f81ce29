"""Random surveys in every layout, with awkward headers and extra columns.

Left to guess, a reader gives back the survey or says why it is unsure. Told which column is which,
it gives back the survey. It never gives back anything else in silence.
"""

import datetime
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import plantcap_lite as pc
from tests.io.dialects import Dialect

TRIES = 120
DIALECTS = [Dialect(), Dialect(";", decimal=","), Dialect("\t", title="Our survey")]
SITE = ["site", "Plot", "point", "Station", "square", "pond", "Site ID", "stop"]
SITE_GROUP = ["transect", "route", "line", "grid", "location"]
COUNT = ["count", "N", "birds", "y", "Number", "total seen", "abundance"]
PERIOD = ["period", "Year", "season", "yr"]
VISIT = ["visit", "Rep", "round", "survey"]
PLACES = ["Point", "Bay", "Site", "Creek", "Plot", "Dune", "Station", "Fen", "Id", "Moor", "Stop"]
TRAITS = ["breeder", "age1", "ringed", "sex", "treated", "adult", "plot2", "x"]
PLANT_COUNTS = {
    "census": ["Census", "counted", "people"],
    "yes": ["yes", "Said yes", "sure"],
    "maybe": ["Maybe", "unsure", "perhaps"],
    "no": ["no", "Said no", "missed"],
    "identified": ["identified", "Interviewed", "spoken to"],
}
DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%d/%m/%y", "%m/%d/%y", "%d %b %Y", "%d.%m.%Y"]


def pick(rng, options):
    return options[rng.integers(len(options))]


def shuffled(rng, frame, keep_order=()):
    """The columns in any order, except that these keep theirs."""
    names = list(rng.permutation(np.array(frame.columns, dtype=object)))
    ordered = iter(keep_order)
    return frame[[next(ordered) if name in keep_order else name for name in names]]


def with_extras(rng, frame, site):
    """Columns whose names are those of roles, or nearly, and that play none."""
    sites = site.max() + 1
    extras = [
        {"x": rng.integers(0, 99, sites)[site], "y": rng.permutation(99)[:sites][site]},
        {"route": rng.uniform(1, 9, 3).round(1)[site % 3]},
        {"id": np.arange(len(frame)) + 1},
        {"observer": rng.choice(["AB", "CD"], len(frame))},
        {"n": rng.integers(1, 4, sites)[site]},
        {"location": np.array(["north", "south"])[site % 2]},
        {"wind": rng.integers(0, 5, len(frame))},
        {"pc1": rng.normal(size=sites).round(2)[site]},
    ]
    for extra in extras:
        if rng.random() < 0.25 and not set(extra) & {name.lower() for name in frame}:
            frame = frame.assign(**extra)
    return frame


def survey_of_counts(rng):
    y = rng.poisson(3, (rng.integers(6, 11), rng.integers(1, 4), rng.integers(2, 4)))
    y[0, 0, 0] = 0
    first = pick(rng, [1998, 1999, 2018])
    return y, list(range(first, first + y.shape[1]))


def as_grid(counts):
    """Each site's counts by period and visit, whatever they are called."""
    series = counts.sort_values(["period", "visit"]).groupby("site")
    return sorted([rows.groupby("period")["count"].agg(list).tolist() for _, rows in series])


def long_counts(rng):
    y, years = survey_of_counts(rng)
    site, period, visit = np.indices(y.shape).reshape(3, -1)
    frame, columns = {}, {"site": [pick(rng, SITE)], "count": pick(rng, COUNT)}
    if rng.random() < 0.4:
        columns["site"].insert(0, pick(rng, SITE_GROUP))
        frame[columns["site"][0]] = np.array(list("ABCD"))[site // 3]
        frame[columns["site"][1]] = site % 3 + 1
    else:
        frame[columns["site"][0]] = rng.permutation(PLACES)[site]
    year = np.array(years)[period]
    if rng.random() < 0.5:
        form, columns["date"] = pick(rng, DATE_FORMS), "date"
        days = [datetime.date(a, 4 + j, 13 + k) for a, j, k in zip(year, visit, site)]
        frame["date"] = [day.strftime(form) for day in days]
        columns["period"] = "date"
    else:
        columns["visit"] = pick(rng, VISIT)
        frame[columns["visit"]] = visit + 1
    if "visit" in columns or rng.random() < 0.5:
        columns["period"] = pick(rng, PERIOD)
        frame[columns["period"]] = [f"{a % 100:02}" for a in year] if rng.random() < 0.3 else year
    frame[columns["count"]] = y.ravel()
    frame = with_extras(rng, pd.DataFrame(frame), site)
    nested = len(columns["site"]) > 1
    return frame if nested else shuffled(rng, frame), {"columns": columns}, sorted(y.tolist())


def wide_counts(rng):
    y, years = survey_of_counts(rng)
    forms = ["y.{year}.{visit}", "count{visit}_{year}", "y.{short}.{visit}", "{year}_{visit}"]
    forms += ["Visit {visit} {year}", "birds {year} v{visit}", "v{visit}y{year}"]
    form = pick(rng, forms)
    visits = range(1, y.shape[2] + 1)
    names = [form.format(year=a, short=f"{a % 100:02}", visit=j) for a in years for j in visits]
    site = pick(rng, SITE)
    frame = pd.DataFrame(y.reshape(len(y), -1), columns=names)
    frame.insert(0, site, rng.permutation(PLACES)[: len(y)])
    frame = shuffled(rng, with_extras(rng, frame, np.arange(len(y))), names)
    said = {"columns": {"site": site, "count": names}, "periods": years}
    return frame, said, sorted(y.tolist())


def some_histories(rng):
    y = rng.integers(0, 2, (rng.integers(8, 20), rng.integers(3, 7)))
    y[0] = 1
    return y[y.any(axis=1)]


def as_rows(histories):
    return sorted(np.asarray(histories).tolist())


def with_traits(rng, frame, animal):
    for name in rng.choice(TRAITS, rng.integers(3), replace=False):
        frame[name] = rng.integers(0, 2, animal.max() + 1)[animal]
    if rng.random() < 0.3:
        frame["mass"] = rng.uniform(10, 30, animal.max() + 1).round(1)[animal]
    return frame


def table_of_histories(rng):
    y = some_histories(rng)
    series = [
        [f"t{t}" for t in range(8, 14)],
        [f"y{year % 100:02}" for year in range(1998, 2004)],
        [str(year) for year in range(2015, 2021)],
        ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar"],
        ["Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday"],
        ["dawn", "morning", "noon", "dusk", "evening", "midnight"],
        ["29 May", "30 May", "31 May", "1 Jun", "2 Jun", "3 Jun"],
        [f"2022-06-{day}" for day in range(11, 17)],
    ]
    names, tag = pick(rng, series)[: y.shape[1]], pick(rng, ["id", "Tag", "vole", "ring"])
    frame = pd.DataFrame(y, columns=names)
    frame.insert(0, tag, [f"A{i}" for i in range(len(y))])
    frame = shuffled(rng, with_traits(rng, frame, np.arange(len(y))), names)
    return frame, {"columns": {"id": tag, "occasions": names}}, as_rows(y)


def strings_of_histories(rng):
    y = some_histories(rng)
    tally = Counter("".join(map(str, row)) for row in y)
    columns = {"history": pick(rng, ["ch", "History", "code"])}
    columns["frequency"] = pick(rng, ["freq", "N", "voles", "count"])
    frame = pd.DataFrame(tally.items(), columns=list(columns.values()))
    frame = shuffled(rng, with_traits(rng, frame, np.arange(len(frame))))
    return frame, {"columns": columns}, as_rows(y)


def capture_log(rng):
    y = some_histories(rng)
    animal, t = np.nonzero(y)
    columns, said = {"id": pick(rng, ["id", "Tag", "vole", "ring"])}, {}
    if rng.random() < 0.6:
        form, first = pick(rng, DATE_FORMS), datetime.date(2021, 12, pick(rng, [3, 29]))
        when = [(first + datetime.timedelta(7 * int(step))).strftime(form) for step in t]
        columns["date"] = pick(rng, ["Date", "when"])
        said["dates"] = {"Y": "ymd", "d": "dmy", "m": "mdy"}[form[1]]
    else:
        when = pick(rng, [t + 8, [f"night {step + 8}" for step in t], (t + 98) % 100])
        columns["occasion"] = pick(rng, ["occasion", "Session", "check"])
    frame = pd.DataFrame(dict(zip(columns.values(), [animal + 101, when])))
    frame = with_traits(rng, frame, animal).sample(frac=1, random_state=rng)
    return shuffled(rng, frame), said | {"columns": columns}, as_rows(y)


def plant_surveys(rng):
    counts = rng.integers(1, 30, (rng.integers(2, 5), 5)) + [200, 0, 0, 0, 0]
    columns = {role: pick(rng, names) for role, names in PLANT_COUNTS.items()}
    frame = pd.DataFrame(counts, columns=list(columns.values()))
    columns["site"] = pick(rng, ["site", "Borough", "class"])
    frame.insert(0, columns["site"], [f"Area {k}" for k in range(len(frame))])
    if rng.random() < 0.3:
        frame = frame.set_index(columns["site"]).T.rename_axis(columns.pop("site")).reset_index()
    elif rng.random() < 0.5:
        frame = shuffled(rng, frame.assign(team=rng.permutation(len(frame)), weather="dry"))
    return frame, {"columns": columns}, counts.tolist()


def plant_log(rng):
    counts = rng.integers(1, 6, (rng.integers(2, 4), 5)) + [200, 0, 0, 0, 0]
    answers = ["yes", "maybe", "no", "identified"]
    rows = [
        (f"Area {k}", answer, row[0])
        for k, row in enumerate(counts)
        for answer in np.repeat(answers, row[1:].tolist())
    ]
    columns = {"site": pick(rng, ["site", "Borough", "class"])}
    columns["answer"] = pick(rng, ["answer", "Outcome", "said"])
    columns["census"] = pick(rng, ["census", "counted", "people"])
    frame = pd.DataFrame(rows, columns=list(columns.values()))
    if rng.random() < 0.5:
        frame["city"] = "Ourtown"
    return shuffled(rng, frame), {"columns": columns}, counts.tolist()


def as_counts(surveys):
    return [[s.census, s.yes, s.maybe, s.no, s.identified] for s in surveys.values()]


def city_sites(rng):
    answers = rng.integers(0, 3, (rng.integers(4, 12), 4))
    counts = np.column_stack([answers.sum(axis=1) + rng.integers(0, 9, len(answers)), answers])
    columns = {role: pick(rng, names) for role, names in PLANT_COUNTS.items()}
    frame = pd.DataFrame(counts, columns=list(columns.values()))
    columns["site"] = pick(rng, ["site", "Area", "Tract", "patch"])
    frame.insert(0, columns["site"], [f"A{k}" for k in range(len(frame))])
    frame = with_extras(rng, frame, np.arange(len(frame)))
    return shuffled(rng, frame), {"columns": columns}, counts.tolist()


def as_site_counts(table):
    return table.reindex(columns=["census", "yes", "maybe", "no", "identified"]).to_numpy().tolist()


def compositions(rng):
    weeks = rng.integers(2, 6)
    lake, se = rng.uniform(0.2, 0.8, weeks).round(3), rng.uniform(0.01, 0.09, weeks).round(3)
    options = {"week": ["week", "Stat week", "opening"], "sample_size": ["n", "sampled", "fish"]}
    options["weight"] = ["weight", "Run weight", "cpue"]
    columns = {role: pick(rng, names) for role, names in options.items()}
    weekly = [np.arange(weeks) + 24, rng.integers(20, 200, weeks), rng.integers(1, 9, weeks)]
    frame = pd.DataFrame(dict(zip(columns.values(), weekly)))
    river = (1 - lake).round(3)
    if rng.random() < 0.5:
        errors = pick(rng, [["lake_se", "river_se"], ["SD lake", "SD river"], ["err1", "err2"]])
        columns |= {"proportion": ["lake", "river"], "se": errors}
        frame = frame.assign(lake=lake, river=river, **dict.fromkeys(errors, se))
    else:
        options = {"group": ["stock", "origin"], "proportion": ["mean", "p", "mix"]}
        options["se"] = ["SD", "se", "error"]
        columns |= {role: pick(rng, names) for role, names in options.items()}
        frame = frame.loc[frame.index.repeat(2)]
        frame[columns["group"]] = ["lake", "river"] * weeks
        frame[columns["proportion"]] = np.column_stack([lake, river]).ravel()
        frame[columns["se"]] = se.repeat(2)
    truth = np.column_stack([weekly[0], lake, se, *weekly[1:]])
    return shuffled(rng, frame.assign(year=2020)), {"columns": columns}, truth.tolist()


def as_lake(table):
    return table[table.group == "lake"].drop(columns="group").to_numpy().tolist()


def catches(rng):
    caught = rng.integers(20, 50, rng.integers(3, 7))
    truth = np.column_stack([caught, rng.integers(0, 9, len(caught)), caught - 2])
    truth[0, 1] = 0
    options = {"caught": ["caught", "Catch", "fish"], "recaptured": ["Recaps", "R", "marked"]}
    options["released"] = ["released", "Number released", "put back"]
    columns = {role: pick(rng, names) for role, names in options.items()}
    frame = pd.DataFrame(truth, columns=list(columns.values())).astype(object)
    frame.iloc[0, 1] = pick(rng, [0, None])
    frame = frame.assign(day=np.arange(len(frame)) + 1, weather="dry")
    return shuffled(rng, frame), {"columns": columns}, truth.tolist()


LISTS = ["shelter", "Clinic", "police", "list 4", "GP", "2019", "soup kitchen", "C"]
MARKS = [(0, 1), ("no", "yes"), ("N", "Y"), ("", "x"), ("", 1), ("FALSE", "TRUE")]


def marked(rng, y):
    names = list(rng.permutation(LISTS)[: y.shape[1]])
    return pd.DataFrame(np.array(pick(rng, MARKS), dtype=object)[y], columns=names), names


def people_on_lists(rng):
    y = some_histories(rng)
    frame, names = marked(rng, y)
    columns = {"lists": names, "count": None, "id": pick(rng, ["id", "Person", "code", None])}
    if columns["id"]:
        frame[columns["id"]] = pick(rng, [np.arange(len(y)) + 101, [f"P{i}" for i in frame.index]])
    frame = with_traits(rng, frame, np.arange(len(y)))
    if rng.random() < 0.3:
        frame[pick(rng, ["n", "total", "age"])] = pick(rng, [y.sum(1), rng.integers(1, 70, len(y))])
    return shuffled(rng, frame, names), {"columns": columns}, as_rows(y)


def overlaps_of_lists(rng):
    y = np.unique(some_histories(rng), axis=0)
    counts = rng.integers(1, pick(rng, [3, 60]), len(y))
    frame, names = marked(rng, y)
    columns = {"lists": names, "count": pick(rng, ["count", "N", "Freq", "homeless", "Total"])}
    frame[columns["count"]] = counts
    if rng.random() < 0.3:
        frame[pick(rng, ["percent", "share"])] = (100 * counts / counts.sum()).round(1)
    truth = as_rows(y.repeat(counts.tolist(), axis=0))
    return shuffled(rng, frame, names), {"columns": columns}, truth


def as_people(table):
    return as_rows(table.drop(columns="count").to_numpy().repeat(table["count"], axis=0))


LAYOUTS = {
    long_counts: (pc.io.read_counts, as_grid),
    wide_counts: (pc.io.read_counts, as_grid),
    table_of_histories: (pc.io.read_histories, as_rows),
    strings_of_histories: (pc.io.read_histories, as_rows),
    capture_log: (pc.io.read_histories, as_rows),
    plant_surveys: (pc.io.read_surveys, as_counts),
    plant_log: (pc.io.read_surveys, as_counts),
    city_sites: (pc.io.read_sites, as_site_counts),
    compositions: (pc.io.read_compositions, as_lake),
    people_on_lists: (pc.io.read_lists, as_people),
    overlaps_of_lists: (pc.io.read_lists, as_people),
    catches: (pc.io.read_catches, lambda table: table.to_numpy().tolist()),
}


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_a_survey_is_never_misread_in_silence(layout, saved):
    read, plain = LAYOUTS[layout]
    guessed_rightly = 0
    for seed in range(TRIES):
        rng = np.random.default_rng(seed)
        frame, said, truth = layout(rng)
        path = saved(pick(rng, DIALECTS).write(frame))
        shown = f"seed {seed}\n{frame.head(3)}"
        with warnings.catch_warnings(action="ignore"):
            assert plain(read(path, **said)) == truth, shown
        with warnings.catch_warnings(record=True, action="always") as issued:
            try:
                is_right = plain(read(path)) == truth
            except pc.InputError as error:
                assert "columns=" in str(error) or "dates=" in str(error), shown
                continue
        guessed_rightly += is_right
        assert is_right or any("columns=" in str(w.message) for w in issued), shown
    assert guessed_rightly, "a reader that refused everything would pass the rest"


def test_a_mark_file_is_never_misread_in_silence(saved):
    for seed in range(TRIES):
        rng = np.random.default_rng(seed)
        y, groups, covariates = some_histories(rng), rng.integers(1, 4), rng.integers(3)
        if covariates:
            sizes = np.eye(groups, dtype=int)[np.arange(len(y)) % groups]
        else:
            sizes = rng.integers(0, 5, (len(y), groups))
        extra = rng.integers(10, 30, (len(y), covariates))
        proc = f"proc chmatrix occasions={y.shape[1]} groups={groups} icovar={covariates};"
        comment = f"/* The pilot had {rng.integers(1, 4)} groups. */"
        lines = [pick(rng, [proc, f"/* {proc} */", comment, ""])]
        for history, numbers in zip(y, np.hstack([sizes, extra])):
            lines.append(f"{''.join(map(str, history))} {' '.join(map(str, numbers))};")
        path = saved("\n".join(lines), "voles.inp")
        truth = as_rows(y.repeat(sizes.sum(1).tolist(), axis=0))
        assert as_rows(pc.io.read_histories(path, groups=int(groups))) == truth, lines
        with warnings.catch_warnings(record=True, action="always") as issued:
            try:
                is_right = as_rows(pc.io.read_histories(path)) == truth
            except pc.InputError as error:
                assert "groups=" in str(error) and "proc" not in lines[0], lines
                continue
        assert is_right or "groups=" in str(issued[0].message), lines
