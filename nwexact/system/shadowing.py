"""`heuristics` and `validation` are common names for a user's own files, which Python would import first."""

import importlib.util
import os


def refuse_shadowing() -> None:
    product = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    root = os.path.dirname(product)
    for package in ("heuristics", "validation"):
        spec = importlib.util.find_spec(package)
        if spec is None:
            continue
        found = spec.origin or next(iter(spec.submodule_search_locations or [package]))
        if os.path.dirname(os.path.realpath(found)) != os.path.join(root, package):
            raise ImportError(f'{found} shadows the package "{package}" that is part of nwexact. Rename or move it.')
