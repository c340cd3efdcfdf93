"""Which variables matter.

A search changes its variables together, so one that merely travels with an important one would look
important by itself. All are therefore fitted at once: a goal's rank is a sum of one term for each
variable, by ridge regression. A variable's influence is its term's part of the variance that the fit
explains on designs that it has not seen. Ranks make this blind to units, outliers and infinite values.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from workers.arrays import Floats
from workers.problem import Variable

FEWEST_DESIGNS = 20
#: Past this many variables, an ordered one gets a straight line and no parabola.
_CURVED = 200
#: The most options of one variable that get a term of their own.
_OPTIONS = 12
#: The ridge penalty for each design, and for each weight. The second keeps a fit with nearly as many
#: weights as designs from chasing noise.
_RIDGE = 0.01
_RIDGE_PER_WEIGHT = 0.1
#: A trend is steady if its straight line makes up this share of the variable's term.
_STEADY = 0.7
#: A standard deviation, and a variance, below these are rounding.
_LEAST_DEVIATION = 1e-9
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True)
class Influence:
    shares: Floats  #: (variables, goals) of each goal's variance; a column adds up to `explained`
    trends: Floats  #: (variables, goals) ±1 if the goal steadily rises or falls with the variable, else 0
    explained: Floats  #: (goals,) R² on the designs held back; NaN for a goal that never moves


def influence(variables: Sequence[Variable], x: Floats, values: Floats) -> Influence | None:
    """The influence in designs (n, variables), in random order, with values (n, goals); None if too few."""
    if len(x) < FEWEST_DESIGNS:
        return None
    lines = _standard(_ranks(x))
    curved = len(variables) <= _CURVED
    terms = [_terms(one, x[:, at], lines[:, at, None], curved) for at, one in enumerate(variables)]
    features = _standard(np.hstack(terms))
    ranks = _standard(_ranks(values))
    seen = len(x) * 4 // 5
    weights = _ridge(features[:seen], ranks[:seen])
    error = ((features[seen:] @ weights - ranks[seen:]) ** 2).mean(axis=0)
    explained = np.clip(1 - error / np.maximum((ranks[seen:] ** 2).mean(axis=0), _LEAST_VARIANCE), 0, 1)

    variances, trends = np.zeros((2, len(variables), values.shape[1]))
    ends = np.cumsum([term.shape[1] for term in terms])
    for at, (variable, term, end) in enumerate(zip(variables, terms, ends, strict=True)):
        first = end - term.shape[1]
        variances[at] = (features[:, first:end] @ weights[first:end]).var(axis=0)
        if variable.is_ordered:
            trends[at] = np.sign(weights[first]) * (weights[first] ** 2 > _STEADY * variances[at])
    shares = variances / np.maximum(variances.sum(axis=0), _LEAST_VARIANCE) * explained
    return Influence(shares, trends, np.where(ranks.any(axis=0), explained, np.nan))


def _terms(variable: Variable, x: Floats, line: Floats, curved: bool) -> Floats:
    """The functions (n, k) that make up one variable's term. The first is a line, if it has order."""
    if not variable.is_ordered:
        options, counts = np.unique(x, return_counts=True)
        return np.asarray(x[:, None] == options[np.argsort(-counts)[:_OPTIONS]], float)
    if not curved or len(np.unique(x)) < 3:
        return line
    return np.hstack([line, line**2 - line * (line**3).mean()])


def _ranks(columns: Floats) -> Floats:
    """Each column's ranks, the mean for ties. scipy.stats takes longer to import than the fit takes."""
    ranks = np.empty(columns.shape)
    for at, (column, rising) in enumerate(zip(columns.T, np.sort(columns.T), strict=True)):
        ranks[:, at] = (np.searchsorted(rising, column) + np.searchsorted(rising, column, side="right")) / 2
    return ranks


def _standard(columns: Floats) -> Floats:
    """The columns with mean 0 and variance 1; all 0 if constant."""
    deviation = columns.std(axis=0)
    return np.asarray(
        (columns - columns.mean(axis=0)) / np.where(deviation > _LEAST_DEVIATION, deviation, np.inf)
    )


def _ridge(features: Floats, targets: Floats) -> Floats:
    """Ridge regression's weights (features, targets), through the smaller of the two Gram matrices."""
    rows, columns = features.shape
    gram = features.T @ features if columns <= rows else features @ features.T
    gram[np.diag_indices_from(gram)] += _RIDGE * rows + _RIDGE_PER_WEIGHT * columns
    factor = scipy.linalg.cho_factor(gram)
    if columns <= rows:
        return np.asarray(scipy.linalg.cho_solve(factor, features.T @ targets))
    return np.asarray(features.T @ scipy.linalg.cho_solve(factor, targets))
