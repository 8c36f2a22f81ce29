"""Stock compositions: a row for each week and group, or a row for each week."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .files import Source
from .table import Table, aliases, bare, compact, header_finder, key, read

NAMES = {
    "week": aliases("week stat_week statistical_week wk period stratum date"),
    "group": aliases("group stock reporting_group stock_group population"),
    "proportion": aliases("proportion prop share percent percentage pct estimate mean p"),
    "se": aliases("se sd std_error standard_error std_err stdev se_pct se_percent"),
    "sample_size": aliases("sample_size n sample samples sampled n_sampled"),
    "weight": aliases("weight weights run_weight wt w"),
}
FIELD = {bare(name): field for field, names in NAMES.items() for name in names}
PERCENT = re.compile(r"%|(?<![a-z])(pct|percent(age)?)(?![a-z])", re.I)
SE = re.compile(r"^s\.?[ed](?:[\W_]+|$)|[\W_]+s\.?[ed]\W*$", re.I)
SHARE = re.compile(r"^(p|prop|proportion)[ _.]+|[ _.]+(p|prop|proportion)$", re.I)
EXPECTED = "a header such as week,group,proportion,se,sample_size,weight"


def _is_header(row: list[str]) -> bool:
    fields = {FIELD.get(bare(cell)) for cell in row} - {None}
    return len(fields) > 1 or ("week" in fields and any(map(SE.search, row)))


def _group_name(header: str) -> str:
    name = re.sub(r"\( ?\)|\[ ?\]", "", PERCENT.sub("", header)).strip(" _.")
    return SHARE.sub("", SE.sub("", name)).strip(" _.()")


def _pairs(table: Table, used: list[int | None]) -> dict[str, tuple[int, int]]:
    """Each group's two columns in a wide table: its proportion and its standard error."""
    shares: dict[str, int] = {}
    errors: dict[str, int] = {}
    for j, header in enumerate(table.header):
        if j in used or (j == 0 and not header) or bare(header) in ("total", "sum", "year"):
            continue
        name, is_error = key(_group_name(header)), bool(SE.search(PERCENT.sub("", header)))
        if is_error and not name:  # a bare "se" belongs to the column before it
            name = key(_group_name(table.header[j - 1]))
        if (errors if is_error else shares).setdefault(name, j) != j and table.is_numeric(j):
            table.refuse(None, j, "two columns have this name; expected one.")
    for name, j in errors.items():
        if name not in shares:
            table.refuse(None, j, "these standard errors have no column of proportions.")
    for name, j in shares.items():
        if name not in errors and table.is_numeric(j):
            table.refuse(
                None,
                j,
                f"a group needs its standard errors, in a column '{name}_se' (0 if fish were "
                "assigned without error). If this is not a group, remove it.",
            )
    if len(errors) < 2:
        table.need(NAMES["group"])
    return {_group_name(table.header[j]): (j, errors[n]) for n, j in shares.items() if n in errors}


def _fractions(table: Table, j: int, percent: bool) -> np.ndarray:
    """A column on the scale of 0 to 1. A cell with a percent sign is on it already."""
    x = table.numbers(j, gaps=True)
    unsigned = np.array([percent and "%" not in text for text in table.columns[j]])
    return np.where(unsigned, (x.clip(-100, 1000) / 100).round(14), x)


def _errors(table: Table, columns: list[int], percent: bool) -> list[np.ndarray]:
    """Standard errors share the proportions' scale, unless they say or seem otherwise."""
    largest = {j: np.nan_to_num(table.numbers(j, gaps=True)).max() for j in columns}
    small = max(largest.values()) <= 0.5
    marked = {j for j in columns if PERCENT.search(table.header[j])}
    for j in columns:
        signed = "%" in "".join(table.columns[j])
        if percent and small and largest[j] > 0 and j not in marked and not signed:
            cause = "the proportions are in percent, but these look too small to be."
            table.refuse(None, j, f"{cause} Use one scale, or add (%) to the header if they are.")
    return [_fractions(table, j, percent or (j in marked and not small)) for j in columns]


def _shares(table: Table, pairs: list[tuple[int, int]], weeks: list) -> tuple[Any, Any]:
    """The proportions and their standard errors, in the order of the long table."""
    week = pd.factorize(pd.Series(weeks))[0]

    def week_totals(columns: list[np.ndarray]) -> np.ndarray:
        return np.bincount(week, np.nansum(np.clip(columns, -100, 1000), axis=0))[week]

    written = [table.numbers(j, gaps=True) for j, _ in pairs]
    if not (sampled := week_totals([~np.isnan(x) * 1.0 for x in written]) > 0).any():
        table.refuse(None, pairs[0][0], "every proportion is missing.")
    signed = any("%" in "".join(table.columns[j]) for j, _ in pairs)
    percent = signed or bool(np.median(week_totals(written)[sampled]) > 10)
    whole = 100 if percent else 1
    shares = [_fractions(table, j, percent) for j, _ in pairs]
    errors = _errors(table, [e for _, e in pairs], percent)
    for (j, e), x, se in zip(pairs, shares, errors):
        table.require(~(np.isnan(x) & sampled), j, "a number. A missing value is never taken for 0")
        table.require(~((x < 0) | (x > 1)), j, f"a number from 0 to {whole}")
        table.require(~(np.isnan(se) & (x > 0) & (x < 1)), e, "a standard error")
        table.require(~((se < 0) | (se > 0.5)), e, f"a number from 0 to {whole / 2:g}")
    total, groups = week_totals(shares), np.bincount(week).max() * len(pairs)
    for i in np.flatnonzero(
        sampled & (abs(total - 1) > 0.01 * max(2, groups**0.5) + 1e-9)
    ).tolist():
        cause = (
            f"the proportions of week {weeks[i]} add to {whole * total[i]:.4g}; expected {whole}"
        )
        table.refuse(i, pairs[0][0] if len(pairs) == 1 else None, f"{cause}. Is a group missing?")
    return np.column_stack(shares).ravel(), np.column_stack(errors).ravel()


def read_compositions(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read weekly stock compositions, as the table that :func:`plantcap_lite.genetic.fit` takes.

    Two layouts are recognised. ``weight`` may be left out, though a fit will need it.

    - Long: ``week,group,proportion,se,sample_size,weight``. A week's sample size and weight may be
      in one of its rows or in all. Other columns are ignored.
    - Wide, with a row for each week: ``week,sample_size,weight``, and two columns for each group,
      such as ``lake`` and ``lake_se``. The groups keep the letter case that they have there.

    If the weeks add up to 100, the proportions and standard errors are read as percentages. The
    result always holds proportions. :mod:`plantcap_lite.io` describes the source and the options.

    Examples
    --------
    >>> from plantcap_lite.io import template
    >>> long = read_compositions(template("compositions"))
    >>> long.equals(read_compositions(template("compositions_wide")))
    True
    """
    table = read(source, header_finder(_is_header), EXPECTED, sheet, encoding, decimal)
    week, group = table.need(NAMES["week"], ranked=True), table.find(NAMES["group"])
    weekly = {"sample_size": table.need(NAMES["sample_size"])}
    if (j := table.find(NAMES["weight"])) is not None:
        weekly["weight"] = j
    table.drop_totals(week, group)
    weeks = table.labels(week)
    if group is None:
        table.distinct(weeks, week, "one row for each week, or a column 'group'")
        named = _pairs(table, [week, *weekly.values()])
        pairs, groups = list(named.values()), list(named) * len(table)
    else:
        pairs = [(table.need(NAMES["proportion"]), table.need(NAMES["se"]))]
        groups = table.names(group)
        table.distinct(zip(weeks, groups), group, "one row for each week and group")

    share, se = _shares(table, pairs, weeks)
    labels = pd.Series(weeks).repeat(len(pairs)).reset_index(drop=True)
    if all(re.fullmatch(r"(19|20)\d\d-\d\d-\d\d", str(label)) for label in set(weeks)):
        labels = pd.to_datetime(labels, errors="coerce")  # so that a fit puts them in order
        table.require(labels.notna().to_numpy()[:: len(pairs)], week, "a date")
    result = pd.DataFrame({"week": labels, "group": groups, "proportion": share, "se": se})
    sampled = ~np.isnan(share[:: len(pairs)])
    for name, j in weekly.items():
        values = table.shared(j, weeks, whole=name == "sample_size")
        x = np.array([values.get(label, np.nan) for label in weeks])
        needed = sampled | (name == "weight")
        table.require((x >= 0) | (np.isnan(x) & ~needed), j, "a number, 0 or more, for each week")
        result[name] = compact(x.repeat(len(pairs)))
    return result
