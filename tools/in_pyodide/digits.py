"""Compare the numbers in two texts, digit for digit, whatever the words and spaces round them."""

import difflib
import re

NUMBER = re.compile(r"(?<![\w.])-?(?:\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?|inf\b|nan\b)", re.IGNORECASE)
PICTURE = "<Figure size"


def _numbered_lines(text: str) -> list[str]:
    lines = [line for line in text.splitlines() if not line.startswith(PICTURE)]
    return [line for line in lines if NUMBER.search(line)]


def _numbers(lines: list[str]) -> list[tuple[str, ...]]:
    return [tuple(NUMBER.findall(line)) for line in lines]


def differences(stored: str, got: str) -> list[str]:
    """The lines whose numbers differ in any digit: the stored ones after -, and the new after +."""
    old, new = _numbered_lines(stored), _numbered_lines(got)
    matcher = difflib.SequenceMatcher(a=_numbers(old), b=_numbers(new), autojunk=False)
    found = []
    for change, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if change != "equal":
            found += [f"- {line}" for line in old[old_start:old_end]]
            found += [f"+ {line}" for line in new[new_start:new_end]]
    return found


def count(text: str) -> int:
    """How many numbers a comparison of this text covers."""
    return sum(map(len, _numbers(_numbered_lines(text))))
