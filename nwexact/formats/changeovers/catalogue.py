"""A plan's products and families, numbered so that an entry of a from-to table can point at either."""

from collections.abc import Sequence

import numpy as np

from nwexact.formats.vocabulary.cells import loosely

NOBODY = -1


class Catalogue:
    """Keys count the products from 0, then the idle line, then the families, and last "any product".

    `jobs` gives each job's product, and `families` its family or "".
    """

    def __init__(self, jobs: Sequence[str], families: Sequence[str] | None) -> None:
        self.products = {name: key for key, name in enumerate(dict.fromkeys(jobs))}
        self.product_of = np.array([self.products[name] for name in jobs])  # by job
        self.idle = len(self.products)
        self.families: dict[str, int] = {}
        self.family_of = np.full(self.idle, NOBODY)  # by product
        self.torn: list[str] = []  # products whose lots are in different families
        spellings: dict[str, str] = {}
        for job, family in zip(jobs, families or [""] * len(jobs), strict=True):
            if family:
                spelt = spellings.setdefault(loosely(family), family)
                key = self.families.setdefault(spelt, self.idle + 1 + len(self.families))
                if self.family_of[self.products[job]] not in (NOBODY, key):
                    self.torn.append(job)
                self.family_of[self.products[job]] = key
        self.anything = self.idle + 1 + len(self.families)
