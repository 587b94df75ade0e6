"""The ordinary tests beside which the calibration table sets robfda's."""

import numpy as np
import pandas as pd
from scipy import stats

N_PERMUTATIONS = 199


def residuals(design, x):
    return x - design @ np.linalg.lstsq(design, x)[0]


def subject_means(values, subjects):
    return pd.DataFrame(values).groupby(subjects).transform("mean").to_numpy()


def whitening_shares(design, x, subjects):
    """Return the share of its subject's mean that a random intercept model takes from each row."""
    sizes = np.bincount(subjects)[subjects]
    design_means, x_means = subject_means(design, subjects), subject_means(x, subjects)
    within_design = (design - design_means).round(10)
    df = len(x) - subjects.max() - 1 - np.linalg.matrix_rank(within_design)
    within = np.square(residuals(within_design, x - x_means)).sum() / df
    firsts = np.unique(subjects, return_index=True)[1]
    df = len(firsts) - np.linalg.matrix_rank(design_means[firsts])
    of_means = np.square(residuals(design_means[firsts], x_means[firsts])).sum() / df
    between = max(of_means - within * np.mean(1 / sizes[firsts]), 0)
    return 1 - np.sqrt(within / (within + sizes * between))[:, None]


def largest_f_pvalue(x, tested, others, subjects, rng):
    """Test some columns by the largest pointwise F, permuting residuals as Freedman and Lane do.

    With subjects, the F is that of a mixed model with a random intercept. Without other columns,
    it is the one-sample test, which flips signs.
    """
    design = np.hstack([others, tested])
    if subjects is not None:
        shares = whitening_shares(design, x, subjects)
        design, x = (values - shares * subject_means(values, subjects) for values in (design, x))
    basis, n_others = np.linalg.qr(design).Q, others.shape[1]
    x = residuals(basis[:, :n_others], x)
    if n_others:
        bases = [basis, *(rng.permutation(basis) for _ in range(N_PERMUTATIONS))]
    else:
        bases = [basis, *(rng.choice([-1, 1], basis.shape) * basis for _ in range(N_PERMUTATIONS))]
    squares = np.square(np.array(bases).mT @ x)
    unexplained = np.square(x).sum(axis=0) - squares.sum(axis=1)
    largest = (squares[:, n_others:].sum(axis=1) / np.maximum(unexplained, 1e-12)).max(axis=1)
    return np.mean(largest >= largest[0] * (1 - 1e-9))


def components_pvalue(x, y, covariates):
    """Return the F test of the first three principal components, beside any covariates."""
    others = np.column_stack([np.ones(len(y)), *(covariates or {}).values()])
    scores = np.linalg.svd(residuals(others, x), full_matrices=False).U[:, :3]
    designs = (others, np.hstack([others, scores]))
    smaller, larger = (np.square(residuals(design, y)).sum() for design in designs)
    df = len(y) - designs[1].shape[1]
    return stats.f.sf((smaller - larger) / 3 / (larger / df), 3, df)
