"""Slow, obvious versions of the package's computations, written from the definitions."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy.linalg import hadamard


def trapezoid(t):
    return np.array([np.trapezoid(row, t) for row in np.eye(len(t))])


def even_weights(x):
    return trapezoid(np.linspace(0, 1, x.shape[1]))


def distances(x, y=None, w=None):
    y, w = x if y is None else y, even_weights(x) if w is None else w
    return np.array([[math.hypot(*(np.sqrt(w) * (a - b)).ravel()) for b in y] for a in x])


def radii(x, alpha=0.5, y=None, w=None):
    d = distances(x, y, w)
    return np.sort(d, axis=1)[:, math.ceil(Fraction(str(alpha)) * d.shape[1]) - 1]


def soft_weight(r, beta, beta1):
    a, b = 1 - beta1, 1 - beta
    if r <= a or r >= b:
        return float(r <= a)
    return (r - b) * (1 / (a - b) + (r - a) * (2 * r - (a + b)) / (b - a) ** 3)


def band_depth(x, J, y=None, shares=None):
    """With `shares`, the modified band depth."""
    y, depth = x if y is None else y, np.zeros(len(x))
    for k in range(2, J + 1):
        for members in itertools.combinations(y, k):
            inside = (np.min(members, axis=0) <= x) & (x <= np.max(members, axis=0))
            inside = inside.reshape(len(x), -1)
            depth += (inside.all(axis=1) if shares is None else inside @ shares) / math.comb(
                len(y), k
            )
    return depth


def extremal_depth(x, y):
    weights = [Fraction(1 if j in (0, x.shape[1] - 1) else 2) for j in range(x.shape[1])]

    def cdf(curve):
        levels = len(y) - np.abs((y < curve).sum(axis=0) - (y > curve).sum(axis=0))
        pairs = list(zip(weights, levels, strict=True))
        return [sum(w for w, level in pairs if level <= r) for r in range(len(y) + 1)]

    return np.array([np.mean([cdf(other) >= cdf(curve) for other in y]) for curve in x])


def pattern_features(x, reference):
    """The shares of the places at which each filter's output exceeds the reference's thresholds."""
    p = x.shape[1]
    places = range(p) if p <= 128 else np.linspace(0, p - 1, 128).astype(int)

    def outputs(curve, weights, spacing):
        taps = [math.floor((k - 3.5) * spacing) for k in range(8)]
        return np.array([weights @ curve[np.clip(np.add(taps, t), 0, p - 1)] for t in places])

    features = []
    for spacing in {round(((p - 1) // 7) ** (k / 4)) for k in range(5)}:
        for weights in hadamard(8)[1:]:
            of_reference = [outputs(curve, weights, spacing) for curve in reference]
            own = np.array([outputs(curve, weights, spacing) for curve in x])
            for share in (0.15, 0.5, 0.85):
                threshold = np.median(np.quantile(of_reference, share, axis=1))
                features.append(np.mean(own > threshold + 1e-9, axis=1))
    return np.transpose(features)
