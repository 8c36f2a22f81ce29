"""Which site, period and visit each row of counts stands for."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ..core import dates
from ..core.labels import listed
from .names import YEARS, aliases
from .roles import Roles
from .spelling import is_missing, is_number

NAMES = {
    "site": aliases(
        "site site_id site_name plot plot_id stop point station quadrat transect location route id"
    ),
    "period": aliases("period year primary_period primary season yr"),
    "visit": aliases("visit replicate rep repeat occasion survey round visit_number"),
}
LIKE = {"period": "^periods?$"}  # headers that may be a slip for one of ours
FIXED_COLUMNS = [*NAMES, "count"]  # of the result, before its covariates
DATE = aliases("date")
ROUTE = ["countrynum", "statenum", "route"]
YEAR_IN_DATE = re.compile(r"\b(?:19|20)\d\d\b")
ONE_SEASON = 200  # days


def _years(roles: Roles, j: int) -> np.ndarray:
    """The year of each date."""
    texts = roles.table.names(j)
    readings = dates.likely_readings(texts, roles.table.date_order).values()
    years = {tuple(reading[text].year for text in texts) for reading in readings}
    if len(years) != 1 or not dates.has_year(texts[0]):
        expected = "a whole number, or a date whose year is plain. Give dates='dmy' or the like"
        roles.table.expect(0, j, expected)
    roles.notes.append(f"The period is the year of the date in {roles.table.title(j)}.")
    return np.array(years.pop())


def _periods(roles: Roles, j: int) -> np.ndarray:
    table = roles.table
    if "period" in roles.said and not table.is_numeric(j):
        return _years(roles, j)
    if not any(map(is_number, table.columns[j])):
        table.expect(0, j, f"a whole number. If this is no period, give {roles.paste(period=[])}")
    periods = table.numbers(j, whole=True).astype(np.int64)
    years = dates.with_full_years(periods.tolist())
    if years == periods.tolist():
        return periods
    values = listed([str(period) for period in np.unique(periods)], 8)
    if table.bare_header[j] in YEARS or "00" in table.columns[j]:
        roles.notes.append(f"In {table.title(j)}, {values} are read as years with two digits.")
        return np.array(years)
    roles.doubt(
        f"the periods in {table.title(j)} are taken in the order {values}. If those are years "
        "with two digits, write them with four."
    )
    return periods


def _check_one_period(roles: Roles, j: int) -> None:
    """Dates in several years are seldom visits to one closed population."""
    texts, order = roles.table.columns[j], roles.table.date_order
    several = len(set(YEAR_IN_DATE.findall(" ".join(texts)))) > 1
    likely = next(iter(dates.likely_readings(texts, order).values()), {})
    example = f"the dates, such as {texts[0]}, span several years"
    if len({date.year for date in likely.values()}) > 1 and not several:
        spans = map(dates.span, dates.every_reading(texts, order).values())
        several = min(spans) > ONE_SEASON
        if not several:
            cause = f"in {roles.table.title(j)} {example}, yet they are taken as one period."
            roles.doubt(cause, "period", [j])
    if several:
        cause = f"{example}. Say that each year is a period, or give None if all are one."
        roles.refuse(j, cause, period=[j])


def query_merged_sites(roles: Roles) -> None:
    """Would the guess merge places, such as point 1 of transect A and point 1 of transect B?

    A column that helps to name a place changes within the guessed site, and has return visits.
    """
    if "site" in roles.said or len(roles.taken.get("site", [])) != 1:
        return
    by_date = bool(roles.taken.get("date"))  # then no repeated visit can give a merger away
    table = roles.table
    (j,) = roles.taken["site"]
    sites, like_a_site = table.columns[j], roles.named(NAMES["site"])
    guessed_sites = len(set(sites))
    for k in roles.free() if by_date else like_a_site:
        column = table.columns[k]
        rows_of_pair = Counter(zip(column, sites))
        if len(rows_of_pair) == guessed_sites or min(rows_of_pair.values()) < 2:
            continue
        nested = len(rows_of_pair) == len(set(column))
        among_the_keys = k <= max(j + 1, *roles.taken.get("date", []), 0)
        if k in like_a_site or among_the_keys or nested:
            cause = (
                f"{table.title(j)} gives {guessed_sites:,} sites, but with {table.title(k)} "
                f"there are {len(rows_of_pair):,}."
            )
            if by_date and k in like_a_site and not table.bare_header[j].startswith("site"):
                roles.refuse(None, f"{cause} Say what a site is.", site=sorted([j, k]))
            if by_date and nested and not table.is_whole(j) and table.is_numeric(j):
                roles.refuse(None, f"{cause} Say what a site is.", site=[k])
            roles.doubt(f"{cause} The first is assumed.", "site", sorted([j, k]))
            return


def query_species(roles: Roles) -> None:
    for j in roles.named(["species", "taxon", "aou"]):
        if len({text for text in roles.table.columns[j] if not is_missing(text)}) > 1:
            roles.doubt(
                f"{roles.table.title(j)} has several values, but all the counts are taken as of "
                f"one population. Keep the rows of one, or confirm with {roles.paste(ignore=[j])}."
            )


def _find_columns(roles: Roles, across: Collection[str]) -> list[str]:
    """Give out the roles that do not run across the columns, and drop the totals."""
    table = roles.table
    down = [name for name in NAMES if name not in across]
    for name in set(across) & {"period", "visit"}:
        if roles.said.get(name):
            cause = f"the columns of counts already give the {name}; expected one source."
            table.refuse(None, roles.said[name][0], cause)
    for name in down:
        roles.find(name, NAMES[name], ranked=True, like=LIKE.get(name, ""))
    labels = [j for name in down for j in roles.taken[name]]
    if "site" in across:
        roles.need("period", NAMES["period"], ranked=True)
    elif not roles.taken["site"]:
        row_is_site = across and not labels
        if not (row_is_site or "site" in roles.said):
            roles.refuse_absent("site")
        names_each_row = not table.is_numeric(0) and table.variety(0) == len(table)
        if names_each_row and 0 in roles.free() and "site" not in roles.said:
            roles.give("site", [0])
        labels.append(0)
    table.drop_totals(*labels)
    return down


def row_keys(roles: Roles, across: Collection[str]) -> dict[str, Any]:
    """Each row's site, period and visit, but for those that run across the columns."""
    table = roles.table
    keys: dict[str, Any] = {}
    for name in _find_columns(roles, across):
        if not roles.taken[name]:
            ones = np.ones(len(table), np.int64)
            keys[name] = ones.cumsum() if name == "site" else ones
        elif name == "period":
            keys[name] = _periods(roles, roles.taken[name][0])
        else:
            keys[name] = pd.Series(roles.labels(name)).to_numpy()

    date = None
    if not across and not roles.taken["visit"]:
        period_is_date = roles.said.get("period") and not table.is_numeric(roles.said["period"][0])
        if period_is_date and "date" not in roles.said:
            roles.give("date", roles.said["period"])
        date = roles.find("date", DATE)
    if date is not None:
        if not roles.taken["period"] and "period" not in roles.said:
            _check_one_period(roles, date)
        periods = {"period": keys["period"].tolist()} if roles.taken["period"] else {}
        dated = {"site": keys["site"].tolist(), **periods, "date": table.names(date)}
        roles.distinct(dated, date, "site")
        keys["visit"] = number_visits(pd.DataFrame(keys))
        roles.notes.append("The rows of each site and period are its visits, in the order given.")
        roles.query_rivals("period", NAMES["period"])
    return keys


def site_parts(roles: Roles) -> list[int]:
    """The columns that name a site together, if there are several. Each is a covariate too."""
    columns = roles.taken.get("site", [])
    return columns if len(columns) > 1 else []


def number_visits(rows: pd.DataFrame) -> np.ndarray:
    """Number the rows of each site and period from 1, in the order in which they come."""
    return rows.groupby(["site", "period"], sort=False).cumcount().to_numpy() + 1


def date_of_visit(roles: Roles) -> str | None:
    """In a long table, the name in the result of the date that stands in for the visit, if any."""
    dated = [] if roles.taken["visit"] else roles.taken.get("date", [])
    names = (name for name, j in roles.others(FIXED_COLUMNS, dated).items() if j in dated)
    return next(names, None)


def query_visit_order(roles: Roles, counts: pd.DataFrame, date: str) -> None:
    """Visits are numbered in the order of the rows, which under some reading should be time's."""
    texts = counts[date].astype(str).tolist()
    steps = [
        pd.Series(times, counts.index).groupby([counts["site"], counts["period"]]).diff()
        for times in dates.likely_times(texts, roles.table.date_order)
    ]
    if steps and all((step < 0).any() for step in steps):
        i = int(np.argmax(steps[0] < 0))
        roles.doubt(
            "the visits are numbered in the order of the rows, which is not that of the dates: at "
            f"site {counts['site'].iloc[i]}, {texts[i]} is visit {counts['visit'].iloc[i]}, after "
            "a later date. Sort the rows by date, or number the visits in a column 'visit'."
        )


def routes(roles: Roles) -> list[str]:
    """The Breeding Bird Survey's route in each row, if there are several."""
    table = roles.table
    species = roles.find("species", ["aou", "species"], ranked=True)
    if species is not None:
        birds = np.array(table.names(species))
        table.require(birds == birds[0], species, f"one species in the file, here {birds[0]}")
    columns = roles.said.get("site") or roles.named(ROUTE)
    roles.give("route", [*columns, *roles.named(["routedataid", "rpid"])])
    codes = [table.names(j) for j in columns]
    varying = [names for names in codes if len(set(names)) > 1]
    return ["-".join(parts) for parts in zip(*varying)]
