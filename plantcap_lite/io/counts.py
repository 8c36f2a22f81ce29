"""Repeated counts: a row for each count, or a column for each visit, year or stop."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.dates import is_year
from ..core.labels import counted
from .count_columns import ALL_STEMS, COUNT, NUMBERED, Layout, Periods, count_layout, query_count
from .count_rows import (
    FIXED_COLUMNS,
    NAMES,
    date_of_visit,
    query_merged_sites,
    query_species,
    query_visit_order,
    routes,
    row_keys,
    site_parts,
)
from .files import Source, check_size
from .locate import Options, find_table, header_finder
from .names import bare, has_name, key
from .reading import remember
from .roles import Columns, Roles, checked
from .spelling import count_up
from .table import Table, compact
from .zeros import Zeros, fill_zeros, query_zeros

ROLES = ["site", "period", "visit", "date", "count"]
EXPECTED = "a header such as site,period,visit,count or site,y.1,y.2,y.3"


def _is_header(row: list[str]) -> bool:
    words = {bare(cell) for cell in row} - {""}
    numbered = [match for cell in row if (match := NUMBERED.fullmatch(key(cell)))]
    stems = [
        m["stem"] for m in numbered if m["stem"] in ALL_STEMS and (m["stem"] or is_year(m["first"]))
    ]
    numbers = [int(cell) for cell in row if cell.isdecimal() and len(cell) < 10]
    if has_name(row, NAMES["site"]):
        could_number_visits = numbers == sorted(set(numbers)) or "site" in words
        has_counts = has_name(row, COUNT) or bool(stems)
        return has_counts or (len(numbered) > 1 and could_number_visits)
    if not all(map(is_year, numbers)):
        return False
    stem_repeats = len(stems) > len(set(stems))
    return stem_repeats or ("count" in words and len(words) > 1)


def _query_header(roles: Roles, layout: Layout) -> None:
    """A site may be called Point, and its counts may happen to rise."""
    numbers = [roles.table.header[j] for j in layout.columns]
    only_small_numbers = all(text.isdecimal() and len(text) < 4 for text in numbers)
    plainly_a_header = numbers == ["1"] or count_up(numbers) or "site" in roles.table.bare_header
    if only_small_numbers and not plainly_a_header and "count" not in roles.said:
        first_row = ",".join(roles.table.header[:6])
        roles.doubt(f"{first_row!r} is taken as the header. If the file has no header, add one.")
    first_counts = [roles.table.columns[j][0] for j in layout.columns]
    if not roles.table.headed and count_up(first_counts):
        roles.doubt(
            "the first row is taken as a site. If it is a header, name its columns in quotes."
        )


def _covariate(table: Table, columns: list[int]) -> list[np.ndarray]:
    """The values in a covariate's columns, which must all be numbers if any column is."""
    values = {j: table.covariate(j) for j in dict.fromkeys(columns)}
    if any(table.is_numeric(j) for j in values):
        for j in values:
            if values[j].dtype == object:
                table.numbers(j, gaps=True)  # refuses the text
    return [values[j] for j in columns]


def _covariates(roles: Roles, layout: Layout) -> dict[str, list[int]]:
    """For each covariate, the column that goes with each column of counts."""
    varying = [j for columns in layout.varying.values() for j in columns]
    roles.give("covariates", dict.fromkeys(varying))
    # A date, and the parts of a site's name, can serve in a formula too.
    also = [*roles.taken.get("date", []), *site_parts(roles)]
    steady = roles.others(FIXED_COLUMNS, also)
    roles.give("covariates", sorted({*steady.values(), *varying} - set(also)))
    covariates = {name: [j] * len(layout.columns) for name, j in steady.items()}
    taken = set(FIXED_COLUMNS)
    for name, columns in [*covariates.items(), *layout.varying.items()]:
        if name in taken:
            cause = f"other columns give {name!r} too. Say which do, or ignore this."
            roles.refuse(columns[0], cause, ignore=list(dict.fromkeys(columns)))
        taken.add(name)
    return covariates | layout.varying


def _long(roles: Roles, layout: Layout, blank_is_zero: bool) -> pd.DataFrame:
    """A row for each count."""
    table, width = roles.table, len(layout.columns)
    keys = row_keys(roles, layout.across)
    if not layout.across:
        query_count(roles, keys["site"].tolist())
    route_names = routes(roles) if "site" in layout.across else []
    identifiers = {"route": route_names} if route_names else {}
    identifiers |= {name: values.tolist() for name, values in keys.items()}
    roles.distinct(identifiers, None, "site")
    query_species(roles)
    query_merged_sites(roles)

    def stacked(columns: list[np.ndarray]) -> np.ndarray:
        """One column of the result: the first row's values, then the second's, and so on."""
        check_size(table.name, len(table) * width * len(result))
        return np.stack(columns, axis=1).ravel()

    result: dict[str, Any] = {name: np.repeat(values, width) for name, values in keys.items()}
    for name, numbers in layout.across.items():
        result[name] = np.tile(np.array(numbers, np.int64), len(table))
    if route_names:
        stops = layout.across["site"]
        result["site"] = np.array([f"{route}-{stop}" for route in route_names for stop in stops])
    result = {name: result[name] for name in NAMES}
    counts = [table.numbers(j, whole=True, gaps=True) for j in layout.columns]
    if blank_is_zero:
        blanks = [np.array([not text for text in table.columns[j]]) for j in layout.columns]
        counts = [np.where(blank, 0, column) for blank, column in zip(blanks, counts)]
        roles.notes.append(f"{counted(int(np.sum(blanks)), 'empty cell')} read as 0.")
    table.refuse_sum(counts, None)
    result["count"] = compact(stacked(counts))
    if np.isnan(result["count"]).all():
        table.refuse(None, layout.columns[0], "every count is missing; expected at least one.")
    for name, columns in _covariates(roles, layout).items():
        result[name] = stacked(_covariate(table, columns))
    frame = pd.DataFrame(result)
    return frame.sort_values(list(NAMES), ignore_index=True) if "site" in layout.across else frame


def _found(counts: pd.DataFrame) -> str:
    made = int(counts["count"].notna().sum())
    gaps = len(counts) - made
    missing = f" ({counted(gaps, 'more is', 'more are')} missing)" if gaps else ""
    sites, periods = counts["site"].nunique(), counts["period"].nunique()
    visits = counts.groupby(["site", "period"]).size()
    up_to = "up to " if visits.min() < visits.max() else ""
    return (
        f"{counted(made, 'count')}{missing}, from {counted(sites, 'site')}, "
        f"{counted(periods, 'period')} and {up_to}{counted(visits.max(), 'visit')}"
    )


def read_counts(
    source: Source,
    *,
    columns: Columns = None,
    periods: Periods = None,
    zeros: Zeros = None,
    dates: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read repeated counts, as the table that :func:`plantcap_lite.nmixture.fit` takes.

    The result has the columns site, period, visit and count, and then the covariates, with their
    names in lower case and underscores for spaces. A missing count is NaN. A period or visit that
    the file does not give is 1. Three layouts are recognised.

    - Long, with a row for each count: ``site,period,visit,count`` and any covariates. A ``date``
      may stand in for the visit: each site's rows are then numbered as they come, with a warning
      if their dates go backwards. Beside a visit, or in a wide file, a date is only a covariate.
    - Wide, with a row for each site. Columns such as ``y.1`` or ``count2`` are visits, ``2003`` or
      ``period1`` are periods, and ``y.2003.1`` or ``count1_2003`` gives both. Other columns
      numbered in the same way, such as ``wind.1``, are covariates of those counts. The rest belong
      to the whole row.
    - The Breeding Bird Survey's, with a row for each ``year`` and the columns ``Stop1``, ``Stop2``
      and so on. The file must hold one species. With several routes, sites are named route-stop.

    Parameters
    ----------
    source
        A path or a DataFrame.
    columns
        The roles are ``site``, ``period``, ``visit``, ``date`` and ``count``. A site or a visit
        may be several columns, and the counts of a wide file are. If the period is a column of
        dates, each year is a period.
    periods
        For a wide file, the number of periods or a list of them, such as ``[2018, 2019, 2021]``.
        The columns of counts go period by period, with equally many visits in each.
    zeros
        For a file that lists only what was seen: the list of all the sites, or True if every site
        is in the file. Each is taken to have had every visit. Where that is not so, give a table
        with a row for each visit made, and any covariates. In a wide file an empty cell becomes 0,
        and NA stays missing. False says that no zero is left out.
    dates, sheet, encoding, decimal
        Seldom needed: see :mod:`plantcap_lite.io`.

    Examples
    --------
    >>> from plantcap_lite.io import template
    >>> list(read_counts(template("counts_wide")))
    ['site', 'period', 'visit', 'count', 'forest', 'wind']
    """
    said = checked(columns, ROLES, several=["site", "visit", "count"])
    options = Options(sheet, encoding, decimal, dates)
    roles = Roles(find_table(source, header_finder(_is_header), EXPECTED, said, options), said)
    layout = count_layout(roles, periods)
    filling = zeros is not None and zeros is not False
    counts = _long(roles, layout, blank_is_zero=filling and bool(layout.across))
    _query_header(roles, layout)
    date = None if layout.across else date_of_visit(roles)
    if zeros is None:
        query_zeros(roles, counts)
    elif filling:
        counts = fill_zeros(roles, counts, zeros, date, said, options)
    if date:
        query_visit_order(roles, counts, date)
    remember(counts, roles.finish(_found(counts)))
    return counts
