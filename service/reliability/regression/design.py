"""The design matrix of a regression. Its x's are transformed numbers, indicators of levels, and their products.

Categories have treatment coding: each level but the reference gets an x that is 0 or 1.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, pairwise, product
from math import prod
from typing import NamedTuple

import numpy as np
from scipy import linalg

from service.reliability.data.labels import Labels
from service.reliability.data.life_data import Covariate
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.regression.transforms import Transform
from service.reliability.types import Array, Indices

# An x is collinear if the earlier ones explain all but this share of its variance. The rest is rounding error.
COLLINEAR = 1e-12
ASK_TERMS = Remedy("Choose the terms", ask="terms")


def as_labels(column: Covariate) -> Labels:
    """Return a covariate as a category. Each distinct number becomes a level, and the levels are in numeric order."""
    if isinstance(column, Labels):
        return column
    values, codes = np.unique(column + 0.0, return_inverse=True)
    return Labels(codes, [repr(value).removesuffix(".0") for value in values.tolist()])


class Factor(NamedTuple):
    """One covariate as it enters a term: a number under a transform, or a category."""

    covariate: str
    transform: Transform | None
    levels: Sequence[str] = ()  # of a category, the reference first

    @property
    def name(self) -> str:
        """The covariate's name, with any transform around it, such as `log(volts)`."""
        plain = self.transform is None or self.transform.name == "linear"
        return self.covariate if plain or not self.transform else f"{self.transform.name}({self.covariate})"

    @property
    def labels(self) -> Sequence[str | None]:
        """The level that each of its x's stands for. A number has one x, with the label None."""
        return [None] if self.transform else self.levels[1:]

    def columns(self, covariates: Mapping[str, Covariate]) -> Array:
        """Return its x's, with the shape (x's, rows)."""
        column = covariates[self.covariate]
        if self.transform:
            return self.transform(column)[None]
        own = as_labels(column)
        codes = {level: code for code, level in enumerate(own.levels)}
        return (own.codes == np.array([codes.get(level, -2) for level in self.levels[1:]])[:, None]).astype(float)


class Term(NamedTuple):
    """One factor, or the interaction of several. An interaction has an x for every product of one x from each."""

    factors: Sequence[Factor]

    @property
    def name(self) -> str:
        return " × ".join(factor.name for factor in self.factors)

    @property
    def size(self) -> int:
        """The number of its x's."""
        return prod(len(factor.labels) for factor in self.factors)

    @property
    def labels(self) -> list[str | None]:
        """The level that each x stands for; None for a number."""
        combinations = product(*(factor.labels for factor in self.factors))
        return [" × ".join(filter(None, levels)) or None for levels in combinations]

    def columns(self, covariates: Mapping[str, Covariate]) -> Array:
        """Return its x's, with the shape (x's, rows)."""
        parts = (factor.columns(covariates) for factor in self.factors)
        return reduce(lambda first, second: (first[:, None] * second).reshape(-1, first.shape[1]), parts)


@dataclass(frozen=True, eq=False)
class ModelTerms:
    """The terms of a regression, in the order in which their x's stand in the design matrix."""

    terms: Sequence[Term]

    @cached_property
    def slices(self) -> list[slice]:
        """Where each term's x's stand among all the x's."""
        return [slice(*ends) for ends in pairwise(accumulate((term.size for term in self.terms), initial=0))]

    @cached_property
    def term_names(self) -> list[str]:
        """The name of each x's term."""
        return [term.name for term in self.terms for _ in range(term.size)]

    def columns(self, covariates: Mapping[str, Covariate], rows: int) -> Array:
        """Return the design matrix, with the shape (x's, rows)."""
        return np.concatenate([np.empty((0, rows)), *(term.columns(covariates) for term in self.terms)])


class Whitened(NamedTuple):
    """The x's as uncorrelated u's with mean 0 and variance 1, on which Newton's method is well scaled.

    u = matrixᵀ·(x − centre), so coefficients γ of u are matrix·γ of x.
    """

    u: Array
    centres: Array  # of shape (x's, strata)
    matrix: Array
    standard_deviation: Array  # of each x
    term_names: Sequence[str]

    @classmethod
    def of(cls, x: Array, term_names: Sequence[str], strata: Indices | None = None) -> "Whitened":
        """Whiten `x`, centring each of the `strata` on its own mean. Refuse an x that is constant or collinear."""
        size, rows = x.shape
        if strata is None:
            centres = x.mean(1, keepdims=True)
            centred = x - centres
        else:
            sizes = np.maximum(np.bincount(strata), 1)
            centres = np.reshape([np.bincount(strata, each) / sizes for each in x], (size, sizes.size))
            centred = x - centres[:, strata]
        products = centred @ centred.T / rows
        sd = np.sqrt(products.diagonal())
        for index in np.flatnonzero(~(sd > 1e-10 * np.abs(centres).max(1)) | (sd < 1e-140))[:1].tolist():
            where = "in the data" if strata is None else "within any stratum"
            raise NotEstimable(
                f"`{term_names[index]}` does not vary {where}, so its effect cannot be estimated. Leave the term out. "
                "An interaction of categories needs rows at every combination of their levels.",
                [ASK_TERMS],
            )
        root = _cholesky(products / sd / sd[:, None], term_names)
        matrix = (np.linalg.inv(root) / sd).T
        return cls(matrix.T @ centred, centres, matrix, sd, term_names)

    def at(self, x: Array, stratum: int = 0) -> Array:
        """Return the u's of a unit that has these x's."""
        return (x - self.centres[:, stratum]) @ self.matrix

    def terms_along(self, direction: Array) -> str:
        """Name, for a message, the terms whose coefficients change most when γ moves in `direction`."""
        moved = np.abs(self.matrix @ direction) * self.standard_deviation
        return _named([self.term_names[index] for index in np.flatnonzero(moved >= 0.1 * moved.max()).tolist()])


def _cholesky(correlation: Array, term_names: Sequence[str]) -> Array:
    """Return the lower Cholesky factor. It is built a row at a time, so that the first collinear x can be named."""
    root = np.eye(len(correlation))
    for index in range(1, len(root)):
        shared = linalg.solve_triangular(root[:index, :index], correlation[index, :index], lower=True)
        weights = np.abs(linalg.solve_triangular(root[:index, :index].T, shared))
        if (left := 1 - shared @ shared) < COLLINEAR * (1 + weights @ weights):
            others = _named([term_names[other] for other in np.flatnonzero(weights > 1e-4 * weights.max()).tolist()])
            raise NotEstimable(
                f"`{term_names[index]}` is collinear with {others}: in these rows one follows from the other, so their "
                "effects cannot be told apart. Leave one out, or add rows in which they vary separately.",
                [ASK_TERMS],
            )
        root[index, : index + 1] = *shared, np.sqrt(left)
    return root


def _named(terms: list[str]) -> str:
    return " and ".join(f"`{name}`" for name in list(dict.fromkeys(terms))[:5])
