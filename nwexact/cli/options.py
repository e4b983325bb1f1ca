"""Arguments and options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from nwexact.cli.console import notice
from nwexact.errors import InputError

if TYPE_CHECKING:
    from nwexact.formats.options import ReadOptions
    from nwexact.instance import Instance

Source = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, FILE:NAME or FILE:3, ta001 to ta120, or - for standard input.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Objective = Annotated[
    str, Option(metavar="tct|makespan", help="Minimise total completion time, or the last job's end.")
]
WorkLimit = Annotated[
    float | None, Option(metavar="UNITS", help="Limit work, not time, so that a run repeats. A unit is about a second.")
]


def _read_options(
    transpose: Annotated[bool, Option("--transpose", help="Swap the file's jobs and machines.")] = False,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's text encoding, such as cp1250.")] = None,
) -> "ReadOptions":
    return {"transpose": transpose, "encoding": encoding}


def options_from(**groups: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the parameters of each group. It receives what the group returns, under the group's name."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        shared = {name: inspect.signature(group).parameters for name, group in groups.items()}
        own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name not in groups]
        parameters = own + [parameter for group in shared.values() for parameter in group.values()]

        @functools.wraps(command)
        def wrapper(**given: Any) -> None:
            made = {name: groups[name](**{key: given.pop(key) for key in keys}) for name, keys in shared.items()}
            command(**given, **made)

        keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
        wrapper.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate


reads_instances = options_from(reading=_read_options)


def load(source: str, reading: "ReadOptions") -> "Instance":
    """Read an instance, and say what was read and what was left out."""
    from nwexact.formats import read

    instance = read(source, **reading)
    notice(f"{instance.name}: {instance}")
    for note in instance.notes:
        notice(f"Note: {note}")
    return instance


def input_files(source: str, reading: "ReadOptions") -> list[str]:
    """The files that no output may replace."""
    from nwexact.formats import split_source

    return [split_source(source)[0]]


def job_names(text: str, instance: "Instance") -> list[str]:
    """Names separated by commas, quoted if they hold one; or by spaces if that is what fits."""
    import csv

    names = [name.strip() for name in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])]
    return names if len(names) > 1 or instance.n_jobs == 1 else text.split()


def whole_numbers(text: str, option: str) -> list[int]:
    words = text.replace(",", " ").split()
    if not words or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        raise InputError(f'{option} is "{text}". Give whole numbers separated by commas, as in 50,100.')
    return list(dict.fromkeys(map(int, words)))
