"""The lines of a benchmark file, as words."""

import io
import itertools
import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from nwexact.shop.units import NUMBER


class Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @property
    def is_numeric(self) -> bool:
        return all(map(NUMBER.fullmatch, self.words))

    @property
    def is_size(self) -> bool:
        return len(self.words) <= 5 and all(re.fullmatch(r"[0-9]{1,15}", word) for word in self.words)


class Lines(Iterator[Line]):
    """The lines that hold more than a comment, with a view of those to come."""

    def __init__(self, text: str) -> None:
        split = (Line(number, line.partition("#")[0].split()) for number, line in enumerate(io.StringIO(text), start=1))
        self._unseen, self._seen = (line for line in split if line.words), deque[Line]()

    def __next__(self) -> Line:
        return self._seen.popleft() if self._seen else next(self._unseen)

    def ahead(self, count: int) -> list[Line]:
        """The next `count` lines, or all that are left, without taking them."""
        self._seen.extend(itertools.islice(self._unseen, max(count - len(self._seen), 0)))
        return list(itertools.islice(self._seen, count))
