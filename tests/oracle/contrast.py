"""The exact test within lengths, and a logistic regression with no shortcuts."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import hypergeom


def shuffling_score(lengths, in_group, covers):
    """-ln of the chance of so large an overlap, if groups are shuffled within each length."""
    distribution = np.ones(1)
    for length in set(lengths.tolist()):
        alike = lengths == length
        counts = alike.sum(), in_group[alike].sum(), covers[alike].sum()
        distribution = np.convolve(distribution, hypergeom.pmf(range(counts[2] + 1), *counts))
    return -np.log(distribution[(in_group & covers).sum() :].sum())


def logistic_chances(columns, in_group):
    design = np.column_stack(columns).astype(float)

    def loss(slopes):
        odds = design @ slopes
        return np.logaddexp(0, odds).sum() - odds @ in_group, design.T @ (expit(odds) - in_group)

    return expit(design @ minimize(loss, np.zeros(design.shape[1]), jac=True, tol=1e-10).x)
