"""What a user can say about a file where the file itself does not."""

from collections.abc import Sequence
from typing import TypedDict


class ReadOptions(TypedDict, total=False):
    """The keywords of `read`. Each is also an option of the commands."""

    transpose: bool
    sheet: str | int | None
    encoding: str | None
    decimal: str | None
    header: bool | None
    job_column: str | None
    machines: Sequence[str] | None
    ignore: Sequence[str] | None
