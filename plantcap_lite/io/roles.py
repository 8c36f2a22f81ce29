"""Which column plays which role: as the user says, or else as is safe to guess from its name.

Every reader goes through :class:`Roles`, which so knows all that was understood, and can print the
``columns=`` that would settle any doubt.
"""

import difflib
import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NoReturn

import numpy as np

from ..core.checks import shown
from ..core.dates import is_year
from ..core.errors import FileWarning, InputError, warn
from ..core.labels import listed
from .names import YEARS, bare, key
from .table import Table

KINDS = ["species", "taxon", "aou", "sex", "age", "stage"]  # of animal, which are not places
TIMES = ["month", "week", "day", "date", "time"]

Header = str | int  # or a column's number, counted from 1
Columns = Mapping[str, Header | Sequence[Header] | None] | None
Said = dict[str, list[Header]]

_WATCHED: ContextVar[list["Roles"]] = ContextVar("watched")


@contextmanager
def watching() -> Iterator[list["Roles"]]:
    """Collect the Roles of each table read in the block, to show how far even a refusal got."""
    token = _WATCHED.set([])
    try:
        yield _WATCHED.get()
    finally:
        _WATCHED.reset(token)


def checked(columns: Columns, roles: Sequence[str], several: Sequence[str] = ()) -> Said:
    """The user's ``columns=``, with a list for each role. A year is a header, and not a number."""
    if columns is None:
        return {}
    roles = [*roles, "ignore"]
    if not isinstance(columns, Mapping):
        raise InputError(
            f"columns is {shown(columns)}; expected a dict from roles to headers. "
            f"The roles are: {', '.join(roles)}."
        )
    said: Said = {}
    for role, given in columns.items():
        if role not in roles:
            raise InputError(f"columns has the role {shown(role)}; expected {', '.join(roles)}.")
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        headers: list[Any] = list(given) if is_list else [] if given is None else [given]  # type: ignore[arg-type]
        if len(headers) > 1 and role not in (*several, "ignore"):
            raise InputError(f"columns gives {len(headers)} headers for {role!r}; expected one.")
        said[role] = []
        for header in headers:
            if isinstance(header, bool) or not isinstance(header, str | int | np.integer):
                raise InputError(
                    f"columns gives {shown(header)} for {role!r}; expected a header, a column's "
                    "number, a list of them, or None."
                )
            is_text = isinstance(header, str) or is_year(int(header))
            said[role].append(str(header) if is_text else int(header))
    return said


def splits(one: Sequence[Hashable], other: Sequence[Hashable]) -> bool:
    """Whether ``one`` tells apart some rows that ``other`` puts together."""
    return len(set(zip(one, other))) > len(set(other))


class Roles:
    """The roles of one table's columns, with the notes and doubts gathered on the way."""

    def __init__(self, table: Table, said: Said) -> None:
        self.table = table
        self.said = {role: list(map(self._locate, headers)) for role, headers in said.items()}
        self.taken = dict(self.said)
        self.notes: list[str] = []
        self.doubts = table.doubts
        _WATCHED.get([]).append(self)
        for role, columns in self.said.items():
            if len(set(columns)) < len(columns):
                raise InputError(f"columns names one column twice for {role!r}; expected it once.")
        uses = Counter(j for role, columns in self.said.items() for j in columns)
        for j, times in uses.items():
            if times > 1 and [j] != self.said.get("date"):
                table.refuse(None, j, "columns= gives this two roles; expected one.")

    def _locate(self, header: Header) -> int:
        table = self.table
        if isinstance(header, int):
            if header - 1 in table.places:
                return table.places.index(header - 1)
        else:
            for tidied in (str, key, bare):
                found = [j for j, text in enumerate(table.header) if tidied(text) == tidied(header)]
                if len(found) > 1 and tidied(header):
                    table.refuse(None, found[1], "two columns have this name. Give its number.")
                if found and tidied(header):
                    return found[0]
        self._refuse_absent(header, "")

    def _refuse_absent(self, name: Header, advice: str) -> NoReturn:
        table = self.table
        line = "row" if table.turned else "column"
        have = listed([table.title(j) for j in range(len(table.header))])
        table.refuse(None, None, f"there is no {line} {name!r}. There are: {have}.{advice}")

    def free(self) -> list[int]:
        """The columns that have no role yet."""
        used = {j for columns in self.taken.values() for j in columns}
        return [j for j in range(len(self.table.header)) if j not in used]

    def named(self, names: Sequence[str]) -> list[int]:
        """The free columns that have one of these names, in the order of the names."""
        ranks = {bare(name): rank for rank, name in reversed(list(enumerate(names)))}
        found = [j for j in self.free() if self.table.bare_header[j] in ranks]
        return sorted(found, key=lambda j: ranks[self.table.bare_header[j]])

    def give(self, role: str, columns: Iterable[int | None]) -> None:
        self.taken[role] = [j for j in columns if j is not None]

    def find(
        self, role: str, names: Sequence[str], *, ranked: bool = False, like: str = ""
    ) -> int | None:
        """The column said to have the role, or else one with the first name, or with another.

        Two of the others are refused, unless they are ``ranked``. Failing all, a header that is
        nearly one of the names, and that matches the pattern ``like``, is refused as a slip.
        """
        if role not in self.taken:
            found = self.named(names)
            if len(found) > 1:
                self._check_rival(role, names, found[0], found[1], ranked)
            if like and not found:
                self._refuse_slips(role, names, like)
            self.give(role, found[:1])
        return next(iter(self.taken[role]), None)

    def _check_rival(
        self, role: str, names: Sequence[str], best: int, rival: int, ranked: bool
    ) -> None:
        table = self.table
        name = table.bare_header[best]
        is_surest = name == bare(names[0])
        if name == table.bare_header[rival] or not (ranked or is_surest):
            first, second = sorted([best, rival])
            cause = f"this and {table.title(first)} both give {role}; expected one."
            self.refuse(second, cause, **{role: table.places[first] + 1})

    def _refuse_slips(self, role: str, names: Sequence[str], like: str) -> None:
        wanted = [bare(name) for name in names[:2]]
        for j in self.free():
            name = self.table.bare_header[j]
            if re.search(like, name) or difflib.get_close_matches(name, wanted, cutoff=0.8):
                self.ask(j, f"it is not clear if this means {role!r}.", role, [j], [])

    def need(self, role: str, names: Sequence[str], *, ranked: bool = False) -> int:
        """The column that :meth:`find` gives. If there is none, the table is refused."""
        j = self.find(role, names, ranked=ranked)
        if j is None:
            self.refuse_absent(role)
        return j

    def refuse_absent(self, role: str) -> NoReturn:
        self._refuse_absent(role, f" Say which it is, with {self.paste(**{role: '...'})}.")

    def query_rivals(self, role: str, names: Sequence[str]) -> None:
        """Doubt a guess that puts together rows which another such column would keep apart."""
        if role in self.said or len(self.taken.get(role, [])) != 1:
            return
        (j,) = self.taken[role]
        columns, title = self.table.columns, self.table.title
        for rival in self.named(names):
            names_each_row = len(set(columns[rival])) == len(self.table)
            if splits(columns[rival], columns[j]) and not names_each_row:
                cause = f"{title(j)} is taken as the {role}, though {title(rival)} could be."
                self.doubt(cause, role, [rival])
                return

    def query_absent(self, role: str, candidates: Iterable[int]) -> None:
        """Doubt that a role is unfilled, if one of the columns left out could fill it."""
        named = [j for j in candidates if self.table.header[j]]
        if named and role not in self.said and not self.taken.get(role):
            cause = f"no column is taken as {role!r}, and {self.table.title(named[0])} is left out."
            self.doubt(cause, role, named[:1])

    def spare_counts(self, at_most: np.ndarray | None = None) -> list[int]:
        """The free columns that hold whole numbers other than years, none above its row's limit."""
        table = self.table
        years = self.named(YEARS)
        whole = [j for j in self.free() if table.is_whole(j) and j not in years]
        if at_most is None:
            return whole
        return [j for j in whole if not (table.as_floats(j) > at_most).any()]

    def header(self, j: int) -> Header:
        """What ``columns=`` calls a column."""
        header = self.table.header[j]
        return (
            header if header and self.table.header.count(header) == 1 else self.table.places[j] + 1
        )

    def paste(self, **proposed: Any) -> str:
        """The option to paste: what the user has said, and these lists of columns as well."""
        if "ignore" in proposed:
            proposed["ignore"] = [*self.said.get("ignore", []), *proposed["ignore"]]
        columns = {}
        for role, value in (self.said | proposed).items():
            if isinstance(value, list):
                headers = [self.header(j) for j in value]
                value = headers if len(headers) > 1 else next(iter(headers), None)
            columns[role] = "None" if value is None else json.dumps(value, ensure_ascii=False)
        return "columns={" + ", ".join(f'"{role}": {text}' for role, text in columns.items()) + "}"

    def refuse(self, j: int | None, cause: str, **proposed: Any) -> NoReturn:
        """Refuse a guess that is probably wrong, and offer the likeliest right one."""
        self.table.refuse(None, j, f"{cause} For example: {self.paste(**proposed)}.")

    def either(self, role: str, one: Any, other: Any) -> str:
        """Both ways to settle a doubt, so that neither is pasted without a thought."""
        return (
            f"If so, give {self.paste(**{role: one})}. If not, give {self.paste(**{role: other})}."
        )

    def ask(self, j: int, cause: str, role: str, one: list[int], other: list[int]) -> NoReturn:
        """Refuse to choose between two readings, and offer the role's columns under each."""
        self.table.refuse(None, j, f"{cause} {self.either(role, one, other)}")

    def doubt(self, cause: str, role: str = "", other: Any = "...") -> None:
        """Warn of a guess that is probably right. For a role, offer the ``other`` columns too."""
        if role:
            cause += f" Is that right? {self.either(role, self.taken.get(role, []), other)}"
        self.doubts.append(f"{self.table.name}: {cause}")

    def labels(self, role: str) -> list[Any]:
        """Each row's label. From several columns, it is their texts joined by hyphens."""
        columns = self.taken[role]
        if len(columns) == 1:
            return self.table.labels(columns[0])
        parts = list(zip(*(self.table.labels(j) for j in columns)))
        joined = ["-".join(map(str, part)) for part in parts]
        if splits(parts, joined):  # as "A-1" and "2" would be taken for "A" and "1-2"
            return [str(part) for part in parts]
        return joined

    def distinct(self, keys: Mapping[str, Sequence[Hashable]], j: int | None, role: str) -> None:
        """Refuse rows that share all the keys, and name any column that would tell them apart."""
        rows = list(zip(*keys.values()))
        if len(set(rows)) == len(rows):
            return
        table = self.table
        cures = [k for k in self.free() if len(set(zip(rows, table.columns[k]))) == len(rows)]
        cure = min(cures, key=lambda k: table.variety(k), default=None)
        if cure is None:
            advice = "Remove one, or if the columns are misunderstood, name them with columns="
        elif table.bare_header[cure] in KINDS and role == "site":
            advice = f"Keep the rows of one {table.title(cure)}, or add them up"
        else:
            if table.bare_header[cure] in TIMES and "visit" in keys:
                role = "visit"
            parts = self.named(TIMES) if role == "visit" else [cure]
            together = self.paste(**{role: sorted([*self.taken.get(role, []), *parts])})
            advice = f"If {table.title(cure)} is part of the {role}, give {together}"
        labels = [", ".join(f"{name} {value}" for name, value in zip(keys, row)) for row in rows]
        table.distinct(labels, j, f"one row for each. {advice}")

    def others(self, reserved: Iterable[str] = (), also: Iterable[int] = ()) -> dict[str, int]:
        """The free columns, and ``also`` these, by name. Row numbers and marginalia stay out."""
        table = self.table
        found: dict[str, int] = {}
        wanted = set(also)
        for j in sorted({*self.free(), *wanted}):
            name = key(table.header[j])
            if name in reserved and name in self.said:  # the user gave its role to another
                name += "_column"
            if name in found:
                self.refuse(j, "two columns have this name; expected one.", ignore=[j])
            if name:
                found[name] = j
            elif j in wanted or (j > 0 and not table.headed):
                found[f"column_{table.places[j] + 1}"] = j
            elif j > 0 and table.is_numeric(j):
                self.refuse(j, "these numbers have no header; expected a name.", ignore=[j])
        return found

    def _refuse_unused(self) -> None:
        """A column that the user gave a role must have kept that role, and have been read."""
        table = self.table
        used = {role: table.used.intersection(columns) for role, columns in self.taken.items()}
        for role, columns in self.said.items():
            for j in columns:
                if role != "ignore" and j not in used[role]:
                    parts = [f"{name} {table.title(min(ks))}" for name, ks in used.items() if ks]
                    cause = (
                        f"columns= gives this as {role!r}, which has no use in a table read by "
                        f"{listed(parts)}. Take it out of columns=, or correct the other roles."
                    )
                    table.refuse(None, j, cause)

    def finish(self, found: str) -> str:
        """Refuse what was said in vain, issue the doubts, and write what `describe` prints."""
        table = self.table
        self._refuse_unused()
        for doubt in self.doubts:
            warn(doubt, FileWarning)
        lines = [f"{table.name}: {found}."]
        for role, columns in self.taken.items():
            if columns and role != "ignore":
                titles = listed([table.title(j) for j in columns])
                lines.append(f"  {role}: {titles}" + (" (as given)" if role in self.said else ""))
        unused = sorted([*self.free(), *self.taken.get("ignore", [])])
        lines.append(f"Columns left out: {listed([table.title(j) for j in unused]) or 'none'}.")
        passed_over = [f"row {row}" for row in table.left_out]
        lines.append(f"Rows left out: {listed(passed_over) or 'none'}.")
        lines += self.notes
        lines += [f"Doubt: {doubt.removeprefix(f'{table.name}: ')}" for doubt in self.doubts]
        return "\n".join(lines)
