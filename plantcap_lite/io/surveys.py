"""Plant surveys: a row for each site, a column for each site, or a row for each plant."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Any

from ..core.checks import shown
from ..core.errors import InputError
from ..plant import Survey
from .files import Source
from .locate import Options, find_table, header_finder
from .names import NOTES, bare, has_name
from .plant_columns import (
    ANSWERS,
    COUNTS,
    FIELD,
    NAMES,
    field_of,
    find_counts,
    is_header,
    optional,
    summary,
)
from .reading import Surveys, remember
from .roles import Columns, Roles, Said, checked, splits
from .spelling import is_number
from .table import Table, count_filled

ROLES = [*NAMES, "plant"]
ANSWER = FIELD | {"y": "yes", "m": "maybe", "n": "no", "i": "identified", "dontknow": "maybe"}
EXPECTED = "a header such as site,census,identified,yes,maybe,no, or site,answer for a log"


def _is_log_header(row: list[str]) -> bool:
    fields = {field_of(cell) for cell in row}
    return "answer" in fields and not fields & {"yes", "maybe"}


def _is_header(row: list[str]) -> bool:
    return is_header(row) or _is_log_header(row)


def _is_census_header(row: list[str]) -> bool:
    return has_name(row, NAMES["census"])


def _is_row_of_counts(row: list[str], said: set[str]) -> bool:
    """Whether the row begins with the name of a count, as in a table on its side."""
    name = next(cell for cell in row if cell)
    return (field_of(name) in COUNTS or bare(name) in said) and any(is_number(cell) for cell in row)


def _find(said: Said, rows: list[list[str]]) -> tuple[int, bool] | None:
    """The header, or else the row that names the sites of a table on its side."""
    if found := header_finder(_is_header)(rows):
        return found
    names = {bare(str(header)) for role in COUNTS for header in said.get(role, [])}
    named = [i for i, row in enumerate(rows) if _is_row_of_counts(row, names)]
    if len(named) < 3:
        return None
    filled = [count_filled(row) for row in rows]
    width = min(filled[i] for i in named)
    above = [i for i in range(named[0]) if filled[i] >= width - 1]
    if not above:
        return None
    with_corner = [i for i in above if not rows[i][0] or field_of(rows[i][0]) == "site"]
    full = [i for i in above if len(rows[i]) == len(rows[named[0]]) and filled[i] >= width]
    if with_corner:
        start = with_corner[-1]
    elif full:
        start = full[0]
    else:
        start = above[-1]
    two_empty_corners = start > 0 and not rows[start][0] and not rows[start - 1][0]
    if two_empty_corners and filled[start - 1] > 1:
        start -= 1  # the names run over two lines
    return start, True


def _sites(roles: Roles, default: str | None = None) -> list[str]:
    """The name of each row's site. Totals are dropped from the table.

    Without such a column, every row belongs to the ``default`` site, or else the rows are numbered.
    """
    table = roles.table
    guessing = roles.find("site", NAMES["site"], ranked=True) is None and "site" not in roles.said
    if guessing and default is None and 0 in roles.free() and field_of(table.header[0]) is None:
        roles.give("site", [0])
    columns = roles.taken["site"]
    table.drop_totals(*columns, *([] if "site" in roles.said else roles.named(NAMES["site"])))
    if len(columns) > 1:
        return roles.labels("site")
    if columns:
        return table.names(columns[0])
    return [default or str(i + 1) for i in range(len(table))]


def _survey(roles: Roles, i: int, counts: dict[str, Any], plants: float | None) -> Survey:
    try:
        survey = Survey(**counts)
    except InputError as error:
        roles.table.refuse(i, None, str(error))
    if plants is not None and plants != survey.plants:
        parts = " + ".join(f"{counts[answer] or 0} {answer}" for answer in ANSWERS)
        roles.table.expect(i, roles.taken["plants"][0], f"{survey.plants}, which is {parts}")
    return survey


def _from_totals(roles: Roles) -> dict[str, Survey]:
    """The surveys in a table with a row for each site."""
    table = roles.table
    sites = _sites(roles)
    label = roles.find("site", NAMES["site"])
    columns = find_counts(roles)
    roles.distinct({"site": sites}, label, "site")
    values = {field: table.numbers(j, whole=True).astype("int64") for field, j in columns.items()}
    table.refuse_sum(list(values.values()), label)
    if "plants" not in columns:  # which would show up any plants that were missed
        roles.query_absent("identified", roles.spare_counts(at_most=values["census"]))

    surveys = {}
    for i, site in enumerate(sites):
        counts: dict[str, Any] = {field: int(column[i]) for field, column in values.items()}
        counts.setdefault("identified", None)
        plants = counts.pop("plants", None)
        surveys[site] = _survey(roles, i, counts, plants)
    return surveys


def _site_totals(roles: Roles, sites: list[str]) -> dict[str, dict]:
    """The numbers that belong to a whole site, by field and then by site."""
    totals = {}
    for field in ("census", "identified_targets", "plants"):
        j = optional(roles, field)
        if j is not None:
            by_site = roles.table.shared(j, sites, whole=True)
            totals[field] = {site: int(total) for site, total in by_site.items()}
    return totals


def _totals_file(source: Source, said: Said, options: Options) -> dict[str, dict]:
    """The totals in a second table, whose sites are named under the same headers as in the log."""
    said = {"site": said["site"]} if len(said.get("site", [])) > 1 else {}
    find = header_finder(_is_census_header)
    table = find_table(source, find, "the header site,census", said, options._replace(sheet=None))
    roles = Roles(table, said)
    return _site_totals(roles, _sites(roles))


def _answers(table: Table, j: int, identified: int | None) -> list[str | None]:
    """Each plant's answer in column j, unless another column says that it was identified."""
    answers = [ANSWER.get(bare(text)) for text in table.cells(j)]
    if identified is not None:
        for i, was_identified in enumerate(table.flags(identified, "yes or no")):
            if was_identified:
                if answers[i] == "no":
                    table.expect(i, j, "'yes' or nothing, since this plant was identified")
                answers[i] = "identified"
    for i, answer in enumerate(answers):
        if answer not in ANSWERS:
            table.expect(i, j, "identified, yes, maybe or no")
    return answers


def _query_classes(roles: Roles, sites: list[str]) -> None:
    """A column of a few words may mark classes of sites, which the guess would merge."""
    if "site" in roles.said:
        return
    table = roles.table
    censuses = roles.said.get("census") or roles.named(NAMES["census"])
    words = [j for j in roles.free() if j not in censuses and table.bare_header[j] not in NOTES]
    words = [j for j in words if 1 < table.variety(j) <= len(table) / 2]
    totals = table.columns[censuses[0]] if censuses else []
    if all(totals) and splits(totals, sites):
        for j in words:
            if not splits(totals, table.columns[j]) and len(set(table.numbers(censuses[0]))) > 1:
                roles.refuse(j, "the census changes with this. Is it the site?", site=[j])
    if words and len(set(sites)) == 1:
        cause = (
            f"all the plants are taken as one site, though {table.title(words[0])} could part them."
        )
        roles.doubt(cause, "site", words[:1])


def _from_log(roles: Roles, census: Any, said: Said, options: Options) -> dict[str, Survey]:
    """The surveys in a table with a row for each plant."""
    table = roles.table
    sites = _sites(roles, default="1")
    roles.query_rivals("site", [name for name in NAMES["site"] if name not in ("team", "name")])
    plant_id = roles.find("plant", ["plant", "plant_id", "id"], ranked=True)
    answer_column = roles.need("answer", NAMES["answer"])
    identified_column = optional(roles, "identified")
    if plant_id is not None:
        roles.distinct({"site": sites, "plant": table.names(plant_id)}, plant_id, "site")
    answers = _answers(table, answer_column, identified_column)
    _query_classes(roles, sites)
    records_identified = identified_column is not None or "identified" in answers

    totals = _site_totals(roles, sites)
    if census is not None and "census" in totals:
        table.refuse(None, roles.taken["census"][0], "census= gives these too; expected one.")
    if isinstance(census, Mapping):
        totals["census"] = {str(site): total for site, total in census.items()}
    elif isinstance(census, Real):
        totals["census"] = {sites[0]: census}
    elif census is not None:
        filed = _totals_file(census, said, options)
        totals |= {field: filed[field] for field in filed if not said.get(field)}

    first_rows: dict[str, int] = {}
    for i, site in enumerate(sites):
        first_rows.setdefault(site, i)
    for site in totals.get("census", {}):
        if site not in first_rows:
            table.refuse(None, None, f"{shown(site)} has a census but no plants in this log.")

    tally = Counter(zip(sites, answers))
    surveys = {}
    for site, i in first_rows.items():
        counts = {field: by_site.get(site) for field, by_site in totals.items()}
        if counts.get("census") is None:
            remedy = "Give it with census=, or name its column with columns=."
            table.refuse(i, None, f"there is no census for {shown(site)}. {remedy}")
        counts |= {answer: tally[site, answer] for answer in ANSWERS}
        if not records_identified:
            counts["identified"] = None
        plants = counts.pop("plants", None)
        survey = _survey(roles, i, counts, plants=None)
        if plants is not None and plants != survey.plants:
            cause = f"{shown(site)} should have {plants} plants, but has {survey.plants} rows."
            table.refuse(i, None, cause)
        surveys[site] = survey
    return surveys


def _is_on_its_side(table: Table, said: Said) -> bool:
    given = [header for role in COUNTS for header in said.get(role, [])]
    if any(isinstance(header, int) or bare(header) in table.bare_header for header in given):
        return False
    may_name_sites = any(name not in NOTES for name in table.bare_header[1:])
    named = {bare(str(header)) for header in given}
    names_counts = any(field_of(text) in COUNTS or bare(text) in named for text in table.columns[0])
    return may_name_sites and names_counts and not _is_header(table.header)


def read_surveys(
    source: Source,
    census: Source | Mapping[Any, int] | int | None = None,
    *,
    columns: Columns = None,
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
    columns
        The roles are ``site``, which may be several columns, ``census``, ``identified``, ``yes``,
        ``maybe``, ``no``, ``identified_targets`` and ``plants``, and for a log ``plant`` (its
        name) and ``answer``. In a table on its side, they are rows.
    sheet, encoding, decimal
        Seldom needed: see :mod:`plantcap_lite.io`.

    Examples
    --------
    >>> from plantcap_lite.io import template
    >>> read_surveys(template("surveys"))["centre"]
    Survey(census=412, yes=9, maybe=6, no=7, identified=18, identified_targets=None)
    """
    said = checked(columns, ROLES, several=["site"])
    options = Options(sheet, encoding, decimal)
    table = find_table(source, partial(_find, said), EXPECTED, said, options)
    by_site = any(said.get(answer) for answer in ("yes", "maybe", "no"))
    if said.get("answer") or (_is_log_header(table.header) and not by_site):
        roles = Roles(table, said)
        surveys = Surveys(_from_log(roles, census, said, options))
    elif census is not None:
        table.refuse(None, None, "census= is for a log of plants, but there is no column 'answer'.")
    else:
        roles = Roles(table.turn() if _is_on_its_side(table, said) else table, said)
        surveys = Surveys(_from_totals(roles))
    plants = sum(survey.plants for survey in surveys.values())
    total = sum(survey.census for survey in surveys.values())
    remember(surveys, roles.finish(summary(len(surveys), plants, total)))
    return surveys
