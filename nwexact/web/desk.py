"""What lies before the planner: the choices, what was read, the search and its outcome.

It lives in the server, which is why a reload loses nothing.
"""

from dataclasses import replace
from pathlib import Path

from nwexact.errors import InputError
from nwexact.instance import shop_of
from nwexact.outputs.timetable import Clock
from nwexact.reading import Survey, survey
from nwexact.web.choices import Choices
from nwexact.web.outcome import Outcome
from nwexact.web.search import Search
from nwexact.web.uploads import Source, Uploads

FORMS = {"xlsx": "timetable", "csv": "timetable", "html": "timetable", "json": "result"}
FORMS |= dict.fromkeys(("png", "svg", "pdf"), "chart")


def _read(choices: Choices) -> Survey:
    try:
        options = choices.read_options()
    except InputError as error:
        return _read(replace(choices, extras=()))._replace(instance=None, problem=str(error))
    found = survey(choices.plan.spelt(), choices.objective, options)
    try:
        if found.instance:
            Clock.as_read(shop_of(found.instance, choices.objective), options)
    except InputError as error:
        return found._replace(instance=None, problem=str(error))
    return found


class Desk:
    """Not for two threads at once."""

    def __init__(self) -> None:
        self.uploads = Uploads()
        self._choices: Choices | None = None
        self.read = Survey(None, None, None)
        self.machines: tuple[str, ...] = ()  # as last read
        self.shows_all_rows = False
        self.search: Search | None = None
        self.failure: str | None = None  # of the last search
        self._outcome: Outcome | None = None

    @property
    def has_plan(self) -> bool:
        return self._choices is not None

    @property
    def has_outcome(self) -> bool:
        return self._outcome is not None

    @property
    def choices(self) -> Choices:
        if self._choices is None:
            raise InputError("There is no plan yet. Drop a file, paste cells, or open an example.")
        return self._choices

    @property
    def outcome(self) -> Outcome:
        if self._outcome is None:
            raise InputError("There is no timetable yet. Press Solve first.")
        return self._outcome

    def close(self) -> None:
        self.stop()
        self.uploads.close()

    def open(self, choices: Choices) -> None:
        """Start afresh with another plan."""
        read = _read(choices)
        self.stop()
        self._outcome, self.machines, self.shows_all_rows = None, (), False
        self._take(choices, read)

    def open_plan(self, plan: Source) -> None:
        self.open(self.choices.for_plan(plan) if self.has_plan else Choices(plan))

    def choose(self, choices: Choices) -> None:
        """The outcome stays until the next search replaces it."""
        self._take(choices, self.read if choices.question == self.choices.question else _read(choices))

    def _take(self, choices: Choices, read: Survey) -> None:
        self._choices, self.read, self.failure = choices, read, None
        self.machines = read.instance.machine_names if read.instance else self.machines
        runs = [run.choices for run in (self.search, self._outcome) if run]
        self.uploads.keep_only([source for one in (choices, *runs) for source in one.sources])

    @property
    def is_stale(self) -> bool:
        """Whether the outcome answers another question than the choices now ask."""
        return self.outcome.choices.question != self.choices.question

    def solve(self, pinned: int | None = None) -> None:
        """`pinned` is how many of the first jobs in the order shown stay, while the rest is solved again."""
        choices, start_order = self.choices, list[str]()
        if self.read.instance is None:
            raise InputError(self.read.problem)
        if pinned is not None:
            sequence = self.outcome.shown.sequence
            choices = replace(choices, pins=tuple(sequence[: max(0, pinned)]))
            start_order = [] if self.is_stale else sequence
        self.stop()
        self.choose(choices)
        self.search = Search(self.read.instance, choices, start_order)

    def stop(self) -> None:
        if self.search:
            self.search.stop()
        self.collect()

    def collect(self) -> None:
        """Take in the search's answer, if it has one by now."""
        if (search := self.search) is None or not search.over.is_set():
            return
        self.search, self.failure, before = None, search.failure, self._outcome
        if search.result:
            free = before.free if before and before.choices.question == search.choices.question else None
            self._outcome = Outcome(search.result, search.choices, search.start_order, free)

    def download(self, form: str) -> tuple[str, bytes]:
        """The name and the content of a file of the order shown."""
        if form not in FORMS:
            raise InputError(f"There is no such download. Choose from {', '.join(FORMS)}.")
        outcome, file = self.outcome, self.uploads.new_folder() / f"{FORMS[form]}.{form}"
        outcome.shown.save(file, start=outcome.clock.start, unit=outcome.choices.options.get("unit"))
        content = file.read_bytes()
        file.unlink()
        return f"{Path(outcome.choices.plan.name).stem}-{file.name}", content

    def input_file(self, index: int) -> tuple[str, bytes]:
        """One of the files that the command needs, for a planner who pasted it or took it from the examples."""
        sources = self.outcome.choices.sources
        if index >= len(sources) or sources[index].is_on_disk:
            raise InputError("There is no such file to save. Reload the page.")
        return sources[index].name, Path(sources[index].path).read_bytes()
