"""A matrix of bare numbers whose size is given in words, as in "20 jobs, 5 machines" or "n = 20" over "m = 5"."""

import re

from nwexact.shop.units import NUMBER

TITLE_LINES = 10


def _count(titles: str, noun: str, letter: str) -> int | None:
    before = rf"(?:(?<![a-z]){noun}s?|\b{letter})[ \t]*[:=]?[ \t]*(\d{{1,6}})\b"
    is_count_first = re.search(r"\d[ \t]+jobs", titles) and re.search(r"\d[ \t]+machines", titles)
    counts = set(re.findall(rf"\b(\d{{1,6}})[ \t]+{noun}s" if is_count_first else before, titles))
    return int(counts.pop()) if len(counts) == 1 else None


def with_plain_size(text: str) -> str | None:
    """The text with "n m" in place of its titles, if they give the size of the numbers below them.

    >>> with_plain_size("Jobs: 3\\nMachines: 1\\n4 5 6\\n")
    '3 1\\n\\n4 5 6\\n'
    """
    lines = text.split("\n", TITLE_LINES)
    numeric = (at for at, line in enumerate(lines[:-1]) if line.split() and all(map(NUMBER.fullmatch, line.split())))
    first = next(numeric, 0)
    titles, body = "\n".join(lines[:first]).casefold(), "\n".join(lines[first:])
    jobs, machines = _count(titles, "job", "n"), _count(titles, "machine", "m")
    if not jobs or not machines or re.search(r"[^\d\s.]", body):
        return None
    widths = [len(line.split()) for line in body.splitlines() if line.strip()]
    fits = widths in ([jobs] * machines, [machines] * jobs, [2 * machines] * jobs)
    return f"{jobs} {machines}" + "\n" * first + body if fits else None
