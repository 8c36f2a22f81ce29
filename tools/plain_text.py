"""Turn an exercise's MyST into Markdown that stands alone in any notebook viewer."""

import re
from functools import cache
from string import ascii_uppercase

from pybtex.database import parse_file
from pybtex.richtext import Text

from tools.exercises import exercises
from tools.notebooks import ROOT, chapters, read

ROLE = re.compile(r"\{([a-z:]+)\}`([^`]+)`")
EQUATION = re.compile(r"\$\$((?:(?!\$\$).)+)\$\$ *\(([\w-]+)\)", re.S)
LOCAL_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:)[^)\s]*(?:\.ipynb|\.md|#)[^)\s]*\)")


@cache
def _targets() -> dict[str, str]:
    """For each label in the book, an equation's LaTeX or the words that stand for the label."""
    found: dict[str, str] = {}
    for path in chapters():
        notebook, number = read(path), int(path.name[:2])
        for cell in notebook.cells:
            found |= {label: body.strip() for body, label in EQUATION.findall(cell.source)}
            if figure := cell.metadata.get("mystnb", {}).get("figure"):
                caption = figure["caption"].split(". ")[0].rstrip(".")
                found[figure.get("name")] = f'the figure "{caption}" in Chapter {number}'
        for place, exercise in enumerate(exercises(notebook), 1):
            found[exercise.label] = f"Exercise {number}.{place}"
    return found


def _citation(keys: str, in_brackets: bool) -> str:
    entries, cited = parse_file(ROOT / "chapters" / "references.bib").entries, []
    for key in keys.split(","):
        entry = entries[key.strip()]
        names = [
            str(Text.from_latex(" ".join(person.prelast_names + person.last_names)))
            for person in entry.persons["author"]
        ]
        who = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        year = entry.fields["year"]
        cited.append(f"{who}, {year}" if in_brackets else f"{who} ({year})")
    return f"({'; '.join(cited)})" if in_brackets else "; ".join(cited)


def plain(text: str) -> str:
    """The text without roles or links into the book. Equations that it cites follow it."""
    letters: dict[str, str] = {}

    def resolve(match: re.Match[str]) -> str:
        role, target = match.groups()
        if role.startswith("cite"):
            return _citation(target, in_brackets=role != "cite:t")
        if role in ("ref", "numref", "doc") and "<" in target and "%s" not in target:
            return target.partition("<")[0].strip()
        if role not in ("eq", "ref", "numref") or target not in _targets():
            raise ValueError(f"A worksheet cannot show {match[0]}. Put it in plain words.")
        if role == "eq":
            return f"({letters.setdefault(target, ascii_uppercase[len(letters)])})"
        return _targets()[target]

    text = ROLE.sub(resolve, LOCAL_LINK.sub(r"\1", EQUATION.sub(r"$$\1$$", text)))
    if directive := re.search(r"(?:```|:::)\{.*", text):
        raise ValueError(f"A worksheet cannot show {directive[0]}. Use plain Markdown.")
    for label, letter in letters.items():
        text += f"\n\n$$\n{_targets()[label].rstrip('.,;')} \\tag{{{letter}}}\n$$"
    return text
