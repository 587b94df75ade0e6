"""Samples known through inner products: basis coefficients, or a Gram matrix alone."""

import hashlib
from typing import Any

import numpy as np

from robfda.numerics.arrays import Floats
from robfda.plots.layout import Layout
from robfda.samples.domain import BasisDomain, GramDomain
from robfda.samples.labels import row_labels
from robfda.samples.sample import Sample
from robfda.samples.values import finite_matrix

_EPS = float(np.finfo(float).eps)


def _root(name: str, gram: Floats) -> Floats:
    """Return R with ``R @ R.T == gram``, each row accurate relative to its own norm."""
    norms = np.sqrt(np.abs(np.diag(gram)))
    divisors = np.where(norms > 0, norms, 1)
    cosines = gram / divisors / divisors[:, None]
    if np.abs(cosines - cosines.T).max() > 1e-6:
        raise ValueError(f"{name} is not symmetric, so it does not hold inner products.")
    values, vectors = np.linalg.eigh((cosines + cosines.T) / 2)
    if values[0] < -1e-6 * values[-1]:
        raise ValueError(
            f"{name} is not positive semi-definite, so it does not hold inner products. For a "
            "matrix of distances, use alpha_radii(distances, metric='precomputed')."
        )
    rank = max(int((values > max(4 * _EPS * values[-1], -2 * values[0])).sum()), 1)
    root: Floats = norms[:, None] * (vectors * np.sqrt(np.abs(values)))[:, : -rank - 1 : -1]
    return root


def _numbered(count: int, axis_name: str, value_name: str) -> Layout:
    return Layout((np.arange(1.0, count + 1),), (axis_name,), value_name)


def from_basis(coefficients: Any, basis_gram: Any, *, labels: Any = None) -> Sample:
    r"""Make a sample of functions given by their coefficients in a basis.

    For :math:`X_i = \sum_k c_{ik} b_k` the inner product is :math:`c_i^\top G c_j`, with
    :math:`G_{kl} = \langle b_k, b_l \rangle`. Means and components come back as coefficients.

    Parameters
    ----------
    coefficients : array_like of shape (n, k)
        One row per observation.
    basis_gram : array_like of shape (k, k)
        The inner products of the basis functions.
    labels : array_like, optional
        One label per observation.

    Returns
    -------
    Sample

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
        hint = " Observations belong in rows: pass coefficients.T." * (len(values) == len(gram))
        raise ValueError(
            f"There are {values.shape[1]} coefficients per observation but basis_gram is for "
            f"{len(gram)} basis functions.{hint}"
        )
    layout = _numbered(len(gram), "basis function", "coefficient")
    domain = BasisDomain(np.ones(len(gram), dtype=bool), layout, gram, _root("basis_gram", gram))
    return Sample(values, row_labels(coefficients, labels, len(values)), domain)


def from_gram(gram: Any, *, labels: Any = None) -> Sample:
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
    halves = np.diag(products) / 2
    equal = products >= (halves[:, None] + halves) * (1 - 4 * _EPS)
    coordinates = coordinates[equal.argmax(axis=1)]
    count = coordinates.shape[1]
    domain = GramDomain(
        np.ones(count, dtype=bool),
        _numbered(count, "coordinate", "value"),
        hashlib.sha256(products.tobytes()).hexdigest(),
    )
    return Sample(coordinates, row_labels(gram, labels, len(products)), domain)
