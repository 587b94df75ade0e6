"""Samples known through inner products: basis coefficients, or a Gram matrix alone."""

from __future__ import annotations

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from robfda.numerics.arrays import Floats
from robfda.numerics.memory import require_floats
from robfda.plots.machinery.layout import Layout
from robfda.report.text import label_text
from robfda.samples.dataframes import as_pandas, is_table
from robfda.samples.domain import BasisDomain, GivenNames, GramDomain
from robfda.samples.labels import LabelsLike, row_labels
from robfda.samples.matching import match_points
from robfda.samples.sample import Sample
from robfda.samples.values import finite_matrix

_EPS = float(np.finfo(float).eps)
# How far a matrix of cosines may be from symmetric and positive, as after printing.
_TOLERANCE = 1e-6


def _root(name: str, gram: Floats) -> Floats:
    """Return R with ``R @ R.T == gram``, each row accurate relative to its own norm."""
    require_floats(7 * gram.size, f"Decomposing {name}", "Use a smaller matrix.")
    norms = np.sqrt(np.abs(np.diag(gram)))
    divisors = np.where(norms > 0, norms, 1)
    cosines = gram / divisors / divisors[:, None]
    if np.abs(cosines - cosines.T).max() > _TOLERANCE:
        raise ValueError(f"{name} is not symmetric, so it does not hold inner products.")
    eigenvalues, eigenvectors = np.linalg.eigh((cosines + cosines.T) / 2)
    least = eigenvalues[0]
    largest = eigenvalues[-1]
    if least < -_TOLERANCE * largest:
        raise ValueError(
            f"{name} is not positive semi-definite, so it does not hold inner products. For a "
            "matrix of distances, use alpha_radii(distances, metric='precomputed')."
        )
    # A negative eigenvalue shows how large rounding errors are.
    noise = max(4 * _EPS * largest, -2 * least)
    rank = max(int(np.count_nonzero(eigenvalues > noise)), 1)
    largest_first = (eigenvectors * np.sqrt(np.abs(eigenvalues)))[:, ::-1]
    root: Floats = norms[:, None] * largest_first[:, :rank]
    return root


def _numbered_layout(count: int, axis_name: str, value_name: str) -> Layout:
    return Layout((np.arange(1.0, count + 1),), (axis_name,), value_name)


def _column_names(data: object) -> tuple[str, ...] | None:
    """Return the names of a table's columns, unless they just count from 0."""
    if not is_table(data):
        return None
    names = tuple(map(label_text, as_pandas(data).columns))
    return None if names == tuple(map(str, range(len(names)))) else names


def from_basis(
    coefficients: ArrayLike, basis_gram: ArrayLike, *, labels: LabelsLike | None = None
) -> Sample:
    r"""Make a sample of functions given by their coefficients in a basis.

    For :math:`X_i = \sum_k c_{ik} b_k` the inner product is :math:`c_i^\top G c_j`, with
    :math:`G_{kl} = \langle b_k, b_l \rangle`. Means and components come back as coefficients.

    Parameters
    ----------
    coefficients : array_like of shape (n, k)
        One row per observation.
    basis_gram : array_like of shape (k, k)
        The inner products of the basis functions. Two tables are matched by their columns.
    labels : array_like, optional
        One label per observation.

    Returns
    -------
    Sample
        The coefficients, with the inner product of their basis.

    Examples
    --------
    Straight lines :math:`a + b t` on [0, 1]:

    >>> import robfda
    >>> lines = robfda.from_basis([[0, 1], [2, 1], [1, 4]], [[1, 1 / 2], [1 / 2, 1 / 3]])
    >>> robfda.trimmed_mean(lines, 0).mean.round(6).tolist()
    [1.0, 2.0]
    """
    values = finite_matrix("coefficients", coefficients, square=False)
    gram = finite_matrix("basis_gram", basis_gram, square=True)
    if values.shape[1] != len(gram):
        message = (
            f"There are {values.shape[1]} coefficients per observation but basis_gram is for "
            f"{len(gram)} basis functions."
        )
        if len(values) == len(gram):
            message += " Observations belong in rows: pass coefficients.T."
        raise ValueError(message)
    names = _column_names(coefficients)
    order = match_points("The inner products", None, names, None, _column_names(basis_gram))
    if order is not None:
        gram = gram[np.ix_(order, order)]
    domain = BasisDomain(
        mask=np.ones(len(gram), dtype=bool),
        layout=_numbered_layout(len(gram), "basis function", "coefficient"),
        names=GivenNames(points=(names,)),
        gram=gram,
        root=_root("basis_gram", gram),
    )
    return Sample(values, row_labels(coefficients, labels, len(values)), domain)


def from_gram(gram: ArrayLike, *, labels: LabelsLike | None = None) -> Sample:
    r"""Make a sample from the inner products of its observations alone.

    The sample holds coordinates :math:`z_i` with :math:`z_i \cdot z_j = G_{ij}`. Radii, weights,
    eigenvalues and (up to sign) scores equal those of the observations themselves. Means and
    components are in these coordinates; apply a result's ``weights`` to your own objects.

    Centre the data before forming the matrix if they share a large offset: digits that the
    products have lost cannot be recovered.

    Parameters
    ----------
    gram : array_like of shape (n, n)
        :math:`G_{ij} = \langle X_i, X_j \rangle`, or any positive semi-definite kernel.
    labels : array_like, optional
        One label per observation.

    Returns
    -------
    Sample
        Coordinates whose inner products are the given ones.

    Examples
    --------
    >>> import numpy as np, robfda
    >>> x = np.array([[0.0, 0.0], [3.0, 4.0], [3.0, 5.0]])
    >>> robfda.alpha_radii(robfda.from_gram(x @ x.T)).radii.round(6).tolist()
    [5.0, 1.0, 1.0]
    """
    products = finite_matrix("gram", gram, square=True)
    coordinates = _root("gram", products)
    # Equal observations must get equal coordinates, or rounding would split their ties.
    half_squares = np.diag(products) / 2
    is_equal = products >= (half_squares[:, None] + half_squares) * (1 - 4 * _EPS)
    coordinates = coordinates[is_equal.argmax(axis=1)]
    rank = coordinates.shape[1]
    domain = GramDomain(
        mask=np.ones(rank, dtype=bool),
        layout=_numbered_layout(rank, "coordinate", "value"),
        names=GivenNames(),
        fingerprint=hashlib.sha256(products.tobytes()).hexdigest(),
    )
    return Sample(coordinates, row_labels(gram, labels, len(products)), domain)
