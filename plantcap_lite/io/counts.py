"""Repeated counts: a row for each count, or a column for each visit, year or stop."""

import re
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from .files import Source, check_size
from .table import Table, aliases, bare, compact, header_finder, key, read

NAMES = {
    "site": aliases(
        "site site_id site_name plot plot_id stop point station quadrat transect location route id"
    ),
    "period": aliases("period year primary_period primary season yr"),
    "visit": aliases("visit replicate rep repeat occasion survey round visit_number"),
}
COUNT = aliases("count counts y n number abundance")
# The stems of numbered columns that hold counts, from the surest to the least sure.
STEMS = [["count", "counts", "y", "stop", ""], ["visit", "year", "period", "rep", "survey", "yr"]]
STEMS += [["occasion", "obs", "n", "c", "v", "x", "t"]]
NUMBERED = re.compile(r"(\D*?)_?(\d{1,6})(?:_(?:v|visit_?)?(\d{1,6}))?")
ROUTE = ["countrynum", "statenum", "route"]
EXPECTED = "a header such as site,period,visit,count or site,y.1,y.2,y.3"

Block = dict[tuple[int, ...], int]  # a stem's columns, by the numbers in their names


def _is_header(row: list[str]) -> bool:
    words = set(map(bare, row))
    numbered = [found for cell in row if (found := NUMBERED.fullmatch(key(cell)))]
    stems = [n[1] for n in numbered if any(n[1] in s for s in STEMS) and (n[1] or _is_year(n[2]))]
    if words & set(map(bare, NAMES["site"])):
        return bool(words & set(COUNT)) or len(numbered) > 1 or bool(stems)
    if any(len(cell) != 4 or not _is_year(cell) for cell in row if cell.isdecimal()):
        return False
    return len(stems) > len(set(stems)) or ("count" in words and len(words - {""}) > 1)


def _is_year(number: int | str) -> bool:
    return 1800 <= int(number) <= 2200


def _blocks(table: Table) -> dict[str, Block]:
    blocks: dict[str, Block] = {}
    for j, text in enumerate(table.header):
        if found := NUMBERED.fullmatch(key(text)):
            index = tuple(int(n) for n in found.groups()[1:] if n)
            if blocks.setdefault(found[1], {}).setdefault(index, j) != j:
                table.refuse(None, j, "two columns have this name and number; expected one.")
    return blocks


def _count_stem(table: Table, blocks: dict[str, Block]) -> str | None:
    """The stem of the columns that hold counts, or None if the table is long."""
    for stems in STEMS[:1] if table.find(COUNT[:2]) is not None else STEMS:
        found = [stem for stem in blocks if stem in stems]
        if len(found) > 1:
            one, other = (min(blocks[stem].values()) for stem in found[:2])
            cause = f"this and {table.title(one)} both look like counts. Name counts in one way."
            table.refuse(None, other, cause)
        if found and (
            found[0] in COUNT[:2] or len(blocks[found[0]]) > 1 or table.find(COUNT) is None
        ):
            return found[0]
    return None


def _keys(table: Table, across: list[str]) -> tuple[dict[str, Any], list[int | None]]:
    """Each row's site, period and visit, but for those that run across, and their columns."""
    where = {
        name: table.find(names, ranked=True, like="^periods?$" * (name == "period"))
        for name, names in NAMES.items()
        if name not in across
    }
    if "site" in where and where["site"] is None:
        if not across or where.get("period") is not None or where.get("visit") is not None:
            table.need(NAMES["site"])
        if not table.is_numeric(0) and len(set(table.columns[0])) == len(table):
            where["site"] = 0
    if "site" in across:
        table.need(NAMES["period"], ranked=True)
    table.drop_totals(*where.values(), 0 if where.get("site", 0) is None else None)

    used = list(where.values())
    keys: dict[str, Any] = {name: np.ones(len(table), int) for name in where}
    if "site" in where:
        keys["site"] = np.arange(len(table)) + 1
    if not across and where["visit"] is None and (j := table.find(["date"])) is not None:
        years = set(re.findall(r"\b(?:19|20)\d\d\b", " ".join(table.columns[j])))
        if where["period"] is None and len(years) > 1:
            table.refuse(None, j, "the dates span several years; expected a column 'period' too.")
        dated = pd.DataFrame({"site": table.names(table.need(NAMES["site"], ranked=True))})
        dated["period"] = 1 if where["period"] is None else table.names(where["period"])
        table.distinct(zip(dated["site"], dated["period"], table.names(j)), j, "a column 'visit'")
        keys["visit"] = dated.groupby(["site", "period"]).cumcount().to_numpy() + 1
    for name, j in where.items():
        if j is not None and name == "period":
            keys[name] = table.numbers(j, whole=True).astype(int)
        elif j is not None:
            keys[name] = pd.Series(table.labels(j)).to_numpy()
    return keys, used


def _routes(table: Table) -> tuple[list[str] | None, list[int | None]]:
    """The Breeding Bird Survey's route in each row, if there are several, and its code columns."""
    if (species := table.find(["aou", "species"], ranked=True)) is not None:
        birds = np.array(table.names(species))
        table.require(birds == birds[0], species, f"one species in the file, here {birds[0]}")
    codes = [j for name in ROUTE if (j := table.find([name])) is not None]
    varying = [names for j in codes if len(set(names := table.names(j))) > 1]
    routes = ["-".join(parts) for parts in zip(*varying)] or None
    return routes, [*codes, species, table.find(["routedataid"]), table.find(["rpid"])]


def _refuse_misspelt(table: Table, stem: str, block: Block, others: dict[str, Block]) -> None:
    """Refuse a would-be covariate whose number the counts lack, if it looks like one of them."""
    for name, columns in others.items():
        for index, j in columns.items() if columns.keys().isdisjoint(block) else ():
            fills_gap = min(block) < index < max(block) and not _is_year(index[0])
            if fills_gap or get_close_matches(name, [stem], cutoff=0.66):
                table.refuse(
                    None,
                    j,
                    f"this may be a misspelt count. Name it like {table.title(block[min(block)])} "
                    "if it is one, or else give it a name that does not end in a number.",
                )


def _across(table: Table, stem: str, block: Block) -> list[str]:
    """What the numbers in the names of the count columns stand for."""
    for j, text in enumerate(table.header):
        if j not in block.values() and re.match(rf"({stem}_?)?\d", key(text)):
            table.refuse(None, j, "this looks like a count, but is not named like the others.")
    first = next(iter(block))
    for index, j in block.items():
        if len(index) != len(first) or _is_year(index[0]) != _is_year(first[0]):
            table.refuse(None, j, f"this is not numbered like {table.title(block[first])}.")
    if len(first) == 2:
        return ["period", "visit"]
    if stem == "stop":
        return ["site"]
    return ["period" if stem in ("year", "yr", "period") or _is_year(first[0]) else "visit"]


def read_counts(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read repeated counts, as the table that :func:`plantcap_lite.nmixture.fit` takes.

    The result has the columns site, period, visit and count, and then the covariates, with their
    names in lower case and underscores for spaces. A missing count is NaN. A period or visit that
    the file does not give is 1. Three layouts are recognised.

    - Long, with a row for each count: ``site,period,visit,count`` and any covariates.
    - Wide, with a row for each site. Columns such as ``y.1`` or ``count2`` are visits, ``2003`` or
      ``period1`` are periods, and ``y.2003.1`` gives both. Other columns numbered in the same way,
      such as ``wind.1``, are covariates of those counts. The rest belong to the whole row.
    - The Breeding Bird Survey's, with a row for each ``year`` and the columns ``Stop1``, ``Stop2``
      and so on. The file must hold one species. With several routes, sites are named route-stop.

    Parameters
    ----------
    source
        A path or a DataFrame.
    sheet, encoding, decimal
        Seldom needed: see :mod:`plantcap_lite.io`.

    Examples
    --------
    >>> from plantcap_lite.io import template
    >>> list(read_counts(template("counts_wide")))
    ['site', 'period', 'visit', 'count', 'forest', 'wind']
    """
    table = read(source, header_finder(_is_header), EXPECTED, sheet, encoding, decimal)
    blocks = _blocks(table)
    stem = _count_stem(table, blocks)
    block: Block = {(): table.need(COUNT, ranked=True)} if stem is None else blocks.pop(stem)
    across = [] if stem is None else _across(table, stem, block)
    if stem is not None:
        _refuse_misspelt(table, stem, block, blocks)
    indices = sorted(block)
    keys, used = _keys(table, across)
    routes, codes = _routes(table) if across == ["site"] else (None, [])
    rows = zip(*filter(None, [routes, *(x.tolist() for x in keys.values())]))
    table.distinct(rows, None, f"one row for each {' and '.join(keys)}")

    def stacked(columns: list[np.ndarray]) -> np.ndarray:
        check_size(table.name, len(table) * len(indices) * len(result))
        return np.stack(columns, axis=1).ravel()

    result = {name: np.repeat(x, len(indices)) for name, x in keys.items()}
    result |= {name: np.tile(x, len(table)) for name, x in zip(across, zip(*indices))}
    if routes:
        result["site"] = np.array([f"{route}-{stop}" for route in routes for (stop,) in indices])
    result = {name: result[name] for name in NAMES}
    counts = [table.numbers(block[index], whole=True, gaps=True) for index in indices]
    table.refuse_sum(counts, None)
    result["count"] = compact(stacked(counts))
    if np.isnan(result["count"]).all():
        table.refuse(None, block[indices[0]], "every count is missing; expected at least one.")

    varying = {}  # covariates with a column for each count, or for each period
    for name, columns in blocks.items() if across else ():
        for depth in (1, 2):
            if name and set(columns) == {index[:depth] for index in indices}:
                varying[name] = [columns[index[:depth]] for index in indices]
    used += [*block.values(), *codes, *(j for js in varying.values() for j in js)]
    steady = [(name, [j] * len(indices)) for name, j in table.others(used).items()]
    for name, js in [*steady, *varying.items()]:
        if name in result:
            table.refuse(None, js[0], f"other columns give {name!r} too. Rename or remove this.")
        values = {j: table.covariate(j) for j in dict.fromkeys(js)}
        numeric = [j for j in values if table.is_numeric(j)]
        for j in (j for j, x in values.items() if numeric and x.dtype == object):
            table.numbers(j, gaps=True)  # refuses the text, since the other visits have numbers
        result[name] = stacked([values[j] for j in js])
    frame = pd.DataFrame(result)
    return frame.sort_values(list(NAMES), ignore_index=True) if across == ["site"] else frame
