"""Describe the public interface as JSON. `fixtures/interface_0.1.0.json` is what this printed for that release."""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import typer

import nwexact
from nwexact import cli
from nwexact.formats.options import ReadOptions

PLANS = {
    "whole": {"times": [[3, 2, 4], [1, 5, 2]]},
    "decimals": {"times": [[12, 45.5], [0, 38.25]]},
    "thirds": {"times": [[1 / 3], [2]]},
    "setups": {"times": [[3, 2], [1, 1]], "setups": [[0, 4], [0, 0]]},
    "changeovers": {"times": [[3, 2], [1, 1]], "changeovers": [[0, 5], [1, 0], [2, 2]]},
    "lots": {"times": [[3, 2]] * 3, "changeovers": [[[0, 5], [1, 0]], [[0, 0], [7, 0]]], "products": [0, 1, 0]},
}
COMMANDS = [
    "solve ta001 --start 06:00",
    "certify ta001",
    "verify ta001 --sequence " + ",".join(map(str, range(1, 21))),
    "compare ta001-ta006 --methods rc1,rc2,isa --workers 1 --store STORE",
    "report STORE",
    "paper --jobs 50 --machines 5 --high 100 --replicates 1 --workers 1",
    "generate",
    "methods",
]


def parameters(function):
    """Each parameter's default, and its place if it can be given without its name."""
    found = inspect.signature(function).parameters.values()
    return {
        one.name: [place if one.kind == one.POSITIONAL_OR_KEYWORD else None, repr(one.default)]
        for place, one in enumerate(found)
        if not one.name.startswith("_")
    }


def exported(thing):
    if not inspect.isclass(thing):
        return parameters(thing) if callable(thing) else {}
    members = {name: getattr(thing, name, None) for name in [*vars(thing), *inspect.get_annotations(thing)]}
    described = {
        name: parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else {}
        for name, member in members.items()
        if not name.startswith("_")
    }
    if issubclass(thing, tuple):
        return described | {"(fields)": list(thing._fields)}
    if issubclass(thing, Exception):
        return described | {"(bases)": {base.__name__: {} for base in thing.__mro__}}
    return described | {"(call)": parameters(thing)} | ({"(dataclass)": {}} if dataclasses.is_dataclass(thing) else {})


def flags():
    return {
        name: {flag: repr(one.default) for one in command.params for flag in [*one.opts, *one.secondary_opts]}
        for name, command in typer.main.get_command(cli.app).commands.items()
    }


def keys(document):
    if isinstance(document, list):
        return keys(document[0]) if document else {}
    return {key: keys(value) for key, value in document.items()} if isinstance(document, dict) else {}


def json_keys():
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for command in COMMANDS:
            words = [str(Path(folder, "runs.db")) if word == "STORE" else word for word in command.split()]
            with contextlib.redirect_stdout(io.StringIO()) as out:
                cli.run([*words, "--json"])
            found[words[0]] = keys(json.loads(out.getvalue()))
    return found


def fingerprints():
    instances = {name: nwexact.Instance(**plan) for name, plan in PLANS.items()}
    instances |= {"ta001": nwexact.read("ta001"), "generated": nwexact.generate(9, 4, seed=7, low=0, high=30)}
    examples = Path(__file__).parent.parent / "examples"
    instances["bakery"] = nwexact.read(examples / "bakery.xlsx", changeovers=examples / "bakery_changeovers.csv")
    return {name: nwexact.solve(instance, "isa").to_dict()["fingerprint"] for name, instance in instances.items()}


PARTS = {
    "exports": lambda: {name: exported(getattr(nwexact, name)) for name in nwexact.__all__},
    "read options": lambda: {name: {} for name in ReadOptions.__annotations__},
    "flags": flags,
    "json": json_keys,
    "fingerprints": fingerprints,
}

if __name__ == "__main__":
    print(json.dumps({part: describe() for part, describe in PARTS.items()}, indent=1))
