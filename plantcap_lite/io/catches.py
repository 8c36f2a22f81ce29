"""A table of catches: a row for each sample."""

import numpy as np
import pandas as pd

from ..core.dates import likely_readings
from ..core.labels import counted
from .files import Source
from .locate import Options, find_table, header_finder
from .names import aliases, has_name
from .reading import remember
from .roles import Columns, Roles, checked
from .spelling import is_number
from .table import NEVER_ZERO, compact

NAMES = {
    "sample": aliases("sample occasion pass day date session visit trip period"),
    "caught": aliases("caught catch captured captures total_caught number_caught n_caught c ct"),
    "new": aliases("new unmarked new_captures newly_marked first_captures"),
    "recaptured": aliases("recaptured recaptures recaps recap number_recaptured n_recaptured rt"),
    "released": aliases("released releases number_released n_released"),
    "effort": aliases("effort"),
}
# Headers that may be a slip for one of ours, or another way to give the same thing.
LIKE = {"recaptured": "recap|^r$", "released": "releas", "effort": "effort"}
LOSSES = aliases("losses lost dead deaths died mortality mortalities removed killed")
EXPECTED = "a header such as sample,caught,recaptured,released"


def _is_header(row: list[str]) -> bool:
    has_catch = has_name(row, NAMES["caught"] + NAMES["new"])
    return has_catch and not any(map(is_number, row))


def _recaptures(roles: Roles, j: int) -> np.ndarray:
    table = roles.table
    recaptured = table.numbers(j, whole=True, gaps=True)
    if np.isnan(recaptured[0]):
        recaptured[0] = 0
        roles.notes.append("The first sample has no recaptures, so its empty cell is read as 0.")
    table.require(~np.isnan(recaptured), j, f"a whole number. {NEVER_ZERO}")
    return recaptured


def _releases(roles: Roles, caught: np.ndarray) -> np.ndarray | None:
    """The number released with a mark, as it is given or as the catch less the losses."""
    table = roles.table
    if roles.said.get("losses"):
        roles.give("released", [])
    j = roles.find("released", NAMES["released"], like=LIKE["released"])
    if j is not None:
        released = table.numbers(j, whole=True, gaps=True)
        if np.isnan(released[-1]):  # no later sample depends on it
            released[-1] = caught[-1]
        table.require(released <= caught, j, "a whole number, no more than were caught")
        return released
    j = roles.find("losses", LOSSES)
    if j is None:
        return None
    losses = table.numbers(j, whole=True)
    table.require(losses <= caught, j, "no more than were caught")
    return caught - losses


def _query_order(roles: Roles, labels: list) -> None:
    orders = [labels] if all(isinstance(label, int) for label in labels) else []
    readings = likely_readings([str(label) for label in labels], None).values()
    orders += [list(dates.values()) for dates in readings]
    if orders and not any(times == sorted(times) for times in orders):
        roles.doubt("the samples are taken in the order of the rows, which is not that of time.")


def _find_catch(roles: Roles) -> None:
    """The whole catch, or else its two parts."""
    if not roles.said.get("new") and roles.find("caught", NAMES["caught"]) is not None:
        return
    if roles.find("new", NAMES["new"]) is None:
        roles.refuse_absent("caught")
    roles.need("recaptured", [*NAMES["recaptured"], "marked"])


def _catches(roles: Roles) -> dict[str, np.ndarray]:
    """The number caught and, if the table has it, the number of those that were recaptured."""
    table = roles.table
    (j,) = roles.taken.get("new") or roles.taken["caught"]
    caught = table.numbers(j, whole=True)
    j_again = roles.find("recaptured", NAMES["recaptured"], like=LIKE["recaptured"])
    if j_again is None:
        return {"caught": caught}
    recaptured = _recaptures(roles, j_again)
    if roles.taken.get("new"):
        caught += recaptured
    table.require(recaptured <= caught, j_again, "no more than were caught, recaptures included")
    return {"caught": caught, "recaptured": recaptured}


def _query_columns(roles: Roles, values: dict[str, np.ndarray]) -> None:
    """Is a column that matters left out, or does "released" count only the new marks?"""
    caught = values["caught"]
    if "recaptured" not in values:
        roles.query_absent("recaptured", roles.spare_counts())
    elif "released" not in values:
        fewer = roles.spare_counts(at_most=caught)
        mostly = [j for j in fewer if np.nansum(roles.table.as_floats(j)) > caught.sum() / 2]
        roles.query_absent("released" if mostly else "losses", mostly or fewer)
    elif not {"released", "losses"} & set(roles.said):
        lost, recaptured = (caught - values["released"])[:-1], values["recaptured"][:-1]
        if recaptured.any() and np.array_equal(lost, recaptured):
            cause = "the number released is always the catch less the recaptures, so it is taken"
            roles.doubt(f"{cause} that no recaptured animal went back.", "released", [])


def read_catches(
    source: Source,
    *,
    columns: Columns = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table with a row for each sample, for :func:`plantcap_lite.schnabel.classical`.

    The result has the column ``caught``, and whichever the file has of ``recaptured``, ``released``
    and ``effort``. The rows keep their order. The first sample's recaptures may be left empty.

    Parameters
    ----------
    source
        A path or a DataFrame.
    columns
        The roles are ``sample`` (its name), ``caught`` (recaptures included) or else ``new``,
        ``recaptured``, ``released`` (with a mark, old or new) or else ``losses``, and ``effort``.
    sheet, encoding, decimal
        Seldom needed: see :mod:`plantcap_lite.io`.

    Examples
    --------
    >>> from plantcap_lite.io import template
    >>> read_catches(template("catches")).head(2)
            caught  recaptured  released
    sample
    1           32           0        32
    2           41           6        39
    """
    said = checked(columns, [*NAMES, "losses"])
    options = Options(sheet, encoding, decimal)
    table = find_table(source, header_finder(_is_header), EXPECTED, said, options)
    roles = Roles(table, said)
    _find_catch(roles)
    sample = roles.find("sample", NAMES["sample"], ranked=True)
    table.drop_totals(0 if sample is None else sample)
    labels = list(range(1, len(table) + 1)) if sample is None else table.labels(sample)
    table.distinct(labels, sample, "one row for each sample")
    _query_order(roles, labels)

    values = _catches(roles)
    released = _releases(roles, values["caught"])
    if released is not None:
        values["released"] = released
    table.refuse_sum(list(values.values()), sample)
    effort = roles.find("effort", NAMES["effort"], like=LIKE["effort"])
    if effort is not None:
        values["effort"] = table.numbers(effort)
        table.require(values["effort"] > 0, effort, "a number above 0")
    _query_columns(roles, values)

    index = pd.Index(labels, name="sample")
    catches = pd.DataFrame({name: compact(column) for name, column in values.items()}, index)
    losses = 0 if released is None else int((values["caught"] - released)[:-1].sum())
    if losses:
        catches.attrs["losses"] = losses
        roles.notes.append(f"With {counted(losses, 'loss', 'losses')}, a fit needs released=.")
    found = f"{counted(len(table), 'sample')}, with {values['caught'].sum():,.0f} caught"
    remember(catches, roles.finish(found))
    return catches
