"""Counts that list only what was seen, and the zeros that they leave out."""

import os
from collections.abc import Iterable
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..core.checks import shown
from ..core.dates import likely_readings, likely_times
from ..core.errors import InputError
from ..core.labels import counted, listed
from .count_rows import DATE, FIXED_COLUMNS, NAMES, number_visits, row_keys, site_parts
from .files import Source, check_size, tidy
from .locate import Options, find_table, header_finder
from .names import has_name
from .roles import Roles, Said
from .table import compact

MANY_ONES = 5  # where so many counts are 1, some should be 0

Zeros: TypeAlias = bool | Source | Iterable[Any] | None


def query_zeros(roles: Roles, counts: pd.DataFrame) -> None:
    values = counts["count"]
    if (values == 0).any():
        return
    surveys = len(counts[["period", "visit"]].drop_duplicates())
    absent = counts["site"].nunique() * surveys - values.notna().sum()
    ones = (values == 1).sum()
    if ones >= MANY_ONES or (absent and values.min() < MANY_ONES):
        roles.doubt(
            "no count is zero. If the file lists only what was seen, detection and size will both "
            "come out wrong. To fill in the zeros, give zeros= the list of all the sites, or a "
            "table of the visits made. If none is left out, give zeros=False."
        )


def _is_header(row: list[str]) -> bool:
    return has_name(row, NAMES["site"])


def _listed_visits(source: Source, said: Said, options: Options) -> pd.DataFrame:
    """A table of the sites or the visits, with the keys that it has, and its covariates."""
    said = {"site": said["site"]} if "site" in said else {}
    expected = "a header such as site,period,visit"
    table = find_table(
        source, header_finder(_is_header), expected, said, options._replace(sheet=None)
    )
    roles = Roles(table, said)
    if roles.named(DATE) and not roles.named(NAMES["period"]):
        roles.said["period"] = roles.taken["period"] = []  # the counts settle that
    keys = row_keys(roles, [])
    visits = pd.DataFrame({name: keys[name] for name in NAMES if roles.taken[name]})
    for j in roles.taken.get("date", []):
        visits["date"] = table.covariate(j)
    for name, j in roles.others(NAMES, also=site_parts(roles)).items():
        visits[name] = table.covariate(j)
    return visits


def _as_label(site: Any, known: set[Any]) -> Any:
    """A site's name as the reader would have written it. 1.0 is 1, unless "1.0" is ``known``."""
    if isinstance(site, tuple):
        written = "-".join(map(str, site))
        return written if written in known else "-".join(str(_as_label(p, set())) for p in site)
    if pd.isna(site) is True:
        raise InputError(f"zeros lists {shown(site)}; expected a name or number for every site.")
    if isinstance(site, float | np.floating):
        return int(site) if float(site).is_integer() and str(site) not in known else str(site)
    return tidy(site) if isinstance(site, str) else site


def _as_in_counts(listed_dates: pd.Series, dated: pd.Series, order: str | None) -> pd.Series:
    """The dates of the visits, each spelt as the counts spell that day."""
    texts = [column.astype(str).tolist() for column in (listed_dates, dated)]
    theirs, ours = (list(likely_readings(column, order).values()) for column in texts)
    if set(texts[1]) <= set(texts[0]):
        return listed_dates
    for in_list, in_counts in product(theirs, ours or likely_readings(texts[1], None).values()):
        spelling = {day: text for text, day in in_counts.items()}
        if set(spelling) <= set(in_list.values()):
            respelt = [spelling.get(in_list[text], text) for text in texts[0]]
            return pd.Series(respelt, listed_dates.index)
    return listed_dates


def _with_periods(made: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    made = made.merge(counts[["period", "date"]].drop_duplicates(), on="date", how="left")
    if made["period"].isna().any():
        date = made["date"][made["period"].isna()].iloc[0]
        raise InputError(f"zeros needs a column 'period', since no count gives that of {date}.")
    return made


def _as_table(zeros: Zeros, counts: pd.DataFrame, said: Said, options: Options) -> pd.DataFrame:
    """The sites or the visits that ``zeros=`` lists, in whichever form it has."""
    if isinstance(zeros, str | os.PathLike | pd.DataFrame):
        return _listed_visits(zeros, said, options)
    if zeros is True:
        return counts[["site"]].drop_duplicates()
    if isinstance(zeros, Iterable):
        known = set(counts["site"])
        sites = [_as_label(site, known) for site in zeros]
        if not sites:
            raise InputError("zeros is empty; expected all the sites, or True for the file's own.")
        return pd.DataFrame({"site": sites})
    raise InputError(f"zeros is {shown(zeros)}; expected True, a list of sites, or a table.")


def _by_date(counts: pd.DataFrame, order: str | None) -> pd.DataFrame:
    """The counts in the order of time, if that is plain. The first site may lack the first date."""
    readings = likely_times(counts["date"].astype(str).tolist(), order)
    orders = {tuple(np.argsort(times, kind="stable")) for times in readings}
    return counts.iloc[list(orders.pop())] if len(orders) == 1 else counts


def _every_visit(made: pd.DataFrame, counts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A row for each visit that was made. What the list does not say is the same at every site."""
    given = [name for name in keys if name in made]
    if made.duplicated(given).any():
        twice = made.loc[made.duplicated(given), given].iloc[0].to_dict()
        raise InputError(f"zeros lists {twice} twice; expected each {' and '.join(given)} once.")
    for name in keys:
        if name not in made and counts[name].nunique() == 1:
            made[name] = counts[name].iloc[0]
    rest = [name for name in keys if name not in made]
    if not rest:
        return made
    if rest == ["period"] and keys[-1] == "date":  # a date lies in just one period
        return _with_periods(made, counts)
    calendar = counts[rest].drop_duplicates()
    if "date" not in rest:
        calendar = calendar.sort_values(rest)
    check_size("The table with its zeros", len(made) * len(calendar))
    if rest == ["date"] and counts["period"].nunique() > 1:
        return made.merge(counts[["period", "date"]].drop_duplicates(), on="period")
    return made.merge(calendar, how="cross")


def fill_zeros(
    roles: Roles, counts: pd.DataFrame, zeros: Zeros, date: str | None, said: Said, options: Options
) -> pd.DataFrame:
    """The counts, with a 0 for each visit made and not listed. A ``date`` may tell the visits."""
    by_date = date is not None
    swap = {date: "date", "date": date} if by_date else {}
    counts = counts.rename(columns=swap)
    keys = ["site", "period", "date" if by_date else "visit"]
    made = _as_table(zeros, counts, said, options)
    may_be_mixed = made["site"].dtype == object  # pandas 2 gives plain text this type too
    if may_be_mixed or made["site"].dtype != counts["site"].dtype:  # 7 and "7" are one site
        made["site"], counts["site"] = made["site"].astype(str), counts["site"].astype(str)
    if by_date and "date" in made:
        made["date"] = _as_in_counts(made["date"], counts["date"], options.dates)
    made = _every_visit(made, _by_date(counts, options.dates) if by_date else counts, keys)
    made = made.drop(columns="visit", errors="ignore") if by_date else made

    listed_too = counts.merge(made[keys], how="left", on=keys, indicator=True)["_merge"] == "both"
    if not listed_too.all():
        stray = counts.loc[~listed_too.to_numpy(), keys].iloc[0].to_dict()
        raise InputError(
            f"{roles.table.name} has a count at {stray}, which zeros= does not list. Its first "
            f"is {made[keys].iloc[0].to_dict()}; expected the two to be spelt alike."
        )
    filled = made.merge(counts, how="left", on=keys, suffixes=("_listed", ""), indicator=True)
    added = (filled.pop("_merge") == "left_only").to_numpy()
    filled["count"] = compact(np.where(added, 0, filled["count"]))

    for name in counts.columns.difference([*FIXED_COLUMNS, *keys]):
        if f"{name}_listed" in filled:
            filled[name] = filled[name].fillna(filled.pop(f"{name}_listed"))
        elif counts.groupby("site")[name].nunique().max() <= 1:  # it belongs to the site
            filled[name] = filled.groupby("site")[name].transform("first")
    has_own_dates = by_date and counts.groupby("date")["site"].nunique().max() == 1
    if has_own_dates and counts["site"].nunique() > 1 and filled["date"].value_counts().max() > 1:
        roles.doubt(
            "no two sites have a count on one date, yet zeros= gives them dates in common. If each "
            "had its own, give zeros= a table with the site and date of every visit."
        )
    if by_date:
        filled["visit"] = number_visits(filled)
    covariates = [name for name in filled if name not in FIXED_COLUMNS]
    filled = filled[FIXED_COLUMNS + covariates]
    unknown = [name for name in covariates if filled[name][added].isna().any()]
    lacking = f" Some of them lack {listed(unknown)}." if unknown else ""
    roles.notes.append(f"{counted(int(added.sum()), 'zero')} filled in.{lacking}")
    return filled.rename(columns=swap)
