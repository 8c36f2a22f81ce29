"""Plant surveys: a row for each site, a column for each site, or a row for each plant."""

from collections import Counter
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..core.checks import shown
from ..core.errors import InputError
from ..plant import Survey
from .files import Source
from .spelling import is_missing, is_number
from .table import NOTES, Table, aliases, bare, header_finder, read

SITE = "site city class site_class stratum area region district zone location group team name"
NAMES = {
    "site": aliases(SITE),
    "census": aliases("census census_count census_total counted total_counted count enumerated"),
    "yes": aliases("yes plants_yes said_yes answered_yes n_yes"),
    "maybe": aliases(
        "maybe plants_maybe said_maybe answered_maybe n_maybe unsure not_sure uncertain"
    ),
    "no": aliases("no plants_no said_no answered_no n_no"),
    "identified": aliases(
        "identified interviewed identified_plants plants_identified interviewed_plants "
        "plants_interviewed n_identified n_interviewed interviews"
    ),
    "identified_targets": aliases(
        "identified_targets interviewed_targets targets_identified targets_interviewed"
    ),
    "plants": aliases("plants total_plants plants_total n_plants number_of_plants planted decoys"),
    "answer": aliases("answer response status outcome result assessment self_assessment"),
}
FIELD = {bare(name): field for field, names in NAMES.items() for name in names}
ANSWER = FIELD | {"y": "yes", "m": "maybe", "n": "no", "i": "identified", "dontknow": "maybe"}
COUNTS = {"census", "yes", "maybe", "no", "identified", "plants"}
EXPECTED = "a header such as site,census,identified,yes,maybe,no, or site,answer for a log"


def _is_header(row: list[str]) -> bool:
    fields = {FIELD.get(bare(cell)) for cell in row}
    enough = len(fields & COUNTS) > (1 if "census" in fields else 2)
    return enough or ("answer" in fields and not fields & {"yes", "maybe"})


def _find(rows: list[list[str]]) -> tuple[int, bool] | None:
    if found := header_finder(_is_header)(rows):
        return found
    named = [i for i, row in enumerate(rows) if FIELD.get(bare(next(filter(None, row)))) in COUNTS]
    named = [i for i in named if any(map(is_number, rows[i]))]
    if len(named) < 3:
        return None
    filled = [sum(map(bool, row)) for row in rows]
    width = min(filled[i] for i in named)  # the sites are columns, named in a row further up
    above = [i for i in range(named[0]) if filled[i] >= width - 1]
    cornered = [i for i in above if not rows[i][0] or FIELD.get(bare(rows[i][0])) == "site"]
    full = [i for i in above if len(rows[i]) == len(rows[named[0]]) and filled[i] >= width]
    if not above:
        return None
    i = (cornered or full[:1] or above)[-1]
    two_lines = i > 0 and not (rows[i][0] or rows[i - 1][0]) and sum(map(bool, rows[i - 1])) > 1
    return i - two_lines, True


def _sites(table: Table, default: list[str]) -> tuple[int | None, list[str]]:
    """The column that names the sites, and the names. Totals are dropped from the table."""
    j = table.find(NAMES["site"], ranked=True)
    if j is None and not default and bare(table.header[0]) not in FIELD:
        j = 0
    named = (k for k, header in enumerate(table.header) if FIELD.get(bare(header)) == "site")
    table.drop_totals(j, *named)
    if j is None:
        return j, default * len(table) or [str(i + 1) for i in range(len(table))]
    return j, table.names(j)


def _survey(table: Table, i: int, counts: dict[str, Any], plants: float | None) -> Survey:
    try:
        survey = Survey(**counts)
    except InputError as error:
        table.refuse(i, None, str(error))
    if plants is not None and plants != survey.plants:
        parts = " + ".join(f"{counts[n] or 0} {n}" for n in ("identified", "yes", "maybe", "no"))
        table.expect(i, table.need(NAMES["plants"]), f"{survey.plants}, which is {parts}")
    return survey


def _optional(table: Table, field: str, like: str = "") -> int | None:
    """A column that may be left out, or left empty."""
    j = table.find(NAMES[field], like=like)
    return None if j is None or all(map(is_missing, table.columns[j])) else j


def _from_totals(table: Table) -> dict[str, Survey]:
    label, sites = _sites(table, [])
    table.distinct(sites, label, "each site once")
    columns = {field: table.need(NAMES[field]) for field in ("census", "yes", "maybe", "no")}
    for field, like in [
        (
            "identified",
            "^(?!.*(target|interviewer|identifier)).*(identif|interview|contacted|recogni)",
        ),
        ("identified_targets", ""),
        ("plants", ""),
    ]:
        if (j := _optional(table, field, like)) is not None:
            columns[field] = j
    values = {f: table.numbers(j, whole=True).astype(int).tolist() for f, j in columns.items()}
    table.refuse_sum(list(map(np.array, values.values())), label)
    plants = values.pop("plants", [None] * len(table))
    return {
        site: _survey(
            table, i, {"identified": None} | {f: x[i] for f, x in values.items()}, plants[i]
        )
        for i, site in enumerate(sites)
    }


def _site_totals(table: Table, sites: list[str]) -> dict[str, dict]:
    """The numbers that belong to a whole site, by field and then by site."""
    return {
        field: {site: int(x) for site, x in table.shared(j, sites, whole=True).items()}
        for field in ("census", "identified_targets", "plants")
        if (j := _optional(table, field)) is not None
    }


def _from_log(table: Table, census: Any, options: tuple) -> dict[str, Survey]:
    _, sites = _sites(table, ["1"])
    if (j := table.find(["plant", "plant_id", "id"], ranked=True)) is not None:
        table.distinct(zip(sites, table.names(j)), j, "one row for each plant")
    j, flag = table.need(NAMES["answer"]), _optional(table, "identified")
    answers = [ANSWER.get(bare(text)) for text in table.columns[j]]
    if flag is not None:
        for i in table.flags(flag, "yes or no").nonzero()[0].tolist():
            if answers[i] == "no":
                table.expect(i, j, "'yes' or nothing, since this plant was identified")
            answers[i] = "identified"
    for i, answer in enumerate(answers):
        if answer not in ("identified", "yes", "maybe", "no"):
            table.expect(i, j, "identified, yes, maybe or no")

    totals = _site_totals(table, sites)
    if census is not None and "census" in totals:
        table.refuse(None, table.need(NAMES["census"]), "census= gives these too; expected one.")
    if isinstance(census, Mapping):
        totals["census"] = {str(site): total for site, total in census.items()}
    elif isinstance(census, Real):
        totals["census"] = {sites[0]: census}
    elif census is not None:
        find = header_finder(lambda row: "census" in (FIELD.get(bare(cell)) for cell in row))
        other = read(census, find, "the header site,census", None, *options)
        totals |= _site_totals(other, _sites(other, [])[1])
    first = {site: i for i, site in reversed(list(enumerate(sites)))}
    for site in (site for site in totals.get("census", ()) if site not in first):
        table.refuse(None, None, f"{shown(site)} has a census but no plants in this log.")

    tally, surveys = Counter(zip(sites, answers)), {}
    for site in dict.fromkeys(sites):
        counts = {field: values.get(site) for field, values in totals.items()}
        if counts.get("census") is None:
            remedy = "Give it in a column 'census', or with census=."
            table.refuse(first[site], None, f"there is no census for {shown(site)}. {remedy}")
        counts |= {answer: tally[site, answer] for answer in ("identified", "yes", "maybe", "no")}
        if flag is None and "identified" not in answers:
            counts["identified"] = None
        plants = counts.pop("plants", None)
        surveys[site] = _survey(table, first[site], counts, None)
        if plants not in (None, surveys[site].plants):
            cause = (
                f"{shown(site)} should have {plants} plants, but has {surveys[site].plants} rows."
            )
            table.refuse(first[site], None, cause)
    return surveys


def read_surveys(
    source: Source,
    census: Source | Mapping[Any, int] | int | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> dict[str, Survey]:
    """Read plant surveys, as a dict from each site's name to its Survey.

    Three layouts are recognised. Columns with other names, such as notes, are ignored.

    - A row for each city or class, under the header ``site,census,identified,yes,maybe,no``.
      Leave ``identified`` out, or empty, for the basic model. ``identified_targets`` is optional.
      So is ``plants``, which is checked against the answers.
    - The same table on its side, with a column for each city.
    - A log with a row for each plant, under ``site,answer``. An answer is identified, yes, maybe
      or no. Each site's total is in a column ``census``, in one of its rows or in all.

    Parameters
    ----------
    source
        A path or a DataFrame.
    census
        For a log without them, the totals: a dict by site, a second table with the columns
        ``site,census``, or one number for one site.
    sheet, encoding, decimal
        Seldom needed: see :mod:`plantcap_lite.io`.

    Examples
    --------
    >>> from plantcap_lite.io import template
    >>> read_surveys(template("surveys"))["centre"]
    Survey(census=412, yes=9, maybe=6, no=7, identified=18, identified_targets=None)
    """
    table = read(source, _find, EXPECTED, sheet, encoding, decimal)
    fields = {FIELD.get(bare(text)) for text in table.header}
    if "answer" in fields and not fields & {"yes", "maybe"}:
        return _from_log(table, census, (encoding, decimal))
    if census is not None:
        table.refuse(None, None, "census= is for a log of plants, but there is no column 'answer'.")
    if not _is_header(table.header) and set(map(bare, table.header[1:])) - set(NOTES):
        table = table.turn()
    return _from_totals(table)
