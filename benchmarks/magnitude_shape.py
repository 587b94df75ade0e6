"""The cutoffs of `magnitude_shape`: check them or, with the argument "simulate", make them anew."""

import sys
from pathlib import Path

import numpy as np

import robfda

TABLE = Path(robfda.__file__).parent / "outliers" / "magnitude_shape/cutoffs.csv"
FLAGGED_SHARE = 0.03
CHANNELS = (1, 2, 3, 5, 8, 12)
SPARE_SIZES = (4, 6, 9, 13, 19, 29, 49, 99, 199, 999)  # n less the number of channels.
T = np.linspace(0, 1, 50)
LAGS = np.abs(T[:, None] - T)
COVARIANCES = {
    "exp(-d)": np.exp(-LAGS),
    "exp(-d / 0.3)": np.exp(-LAGS / 0.3),
    "Brownian": np.minimum.outer(T, T) + T[1],
    "exp(-d² / 0.09)": np.exp(-(LAGS**2) / 0.09),
    "exp(-d²)": np.exp(-(LAGS**2)),
}


def gaussian_curves(n, n_channels, covariance, rng):
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    root = eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
    curves = root @ rng.standard_normal((n, len(T), n_channels))
    return curves[..., 0] if n_channels == 1 else curves


def fits(n, n_channels, covariance, n_curves, rng):
    for _ in range(max(n_curves // n, 6)):
        yield robfda.magnitude_shape(gaussian_curves(n, n_channels, covariance, rng), grid=T)


def simulate(rng):
    rows = [[0, *SPARE_SIZES]]
    for n_channels in CHANNELS:
        cutoffs = []
        for spare in SPARE_SIZES:
            n_curves = 40_000 if n_channels == 1 else 12_000 // n_channels
            found = fits(spare + n_channels, n_channels, COVARIANCES["exp(-d)"], n_curves, rng)
            distances = np.concatenate([fit.distances for fit in found])
            cutoffs.append(np.quantile(distances, 1 - FLAGGED_SHARE))
        # A smaller sample never gets a lower cutoff, whatever the Monte Carlo error.
        rows.append([n_channels, *np.maximum.accumulate(cutoffs[::-1])[::-1]])
    header = (
        "Written by benchmarks/magnitude_shape.py. The first column has the number of channels,\n"
        "and the first row the sample size less that number."
    )
    np.savetxt(TABLE, rows, fmt="%.4g", delimiter=",", header=header)


def check(rng):
    sizes = (20, 21, 30, 50, 100, 200, 1000)
    print("| Covariance |", " | ".join(f"n = {n}" for n in sizes), "|")
    for name, covariance in COVARIANCES.items():
        shares = [
            np.mean([fit.is_outlier for fit in fits(n, 1, covariance, 12_000, rng)]) for n in sizes
        ]
        print(f"| {name} |", " | ".join(f"{share:.1%}" for share in shares), "|")
    found = []
    for _ in range(2000):
        curves = gaussian_curves(20, 1, COVARIANCES["exp(-d)"], rng)
        curves[0] += 8
        found.append(robfda.magnitude_shape(curves).is_outlier[0])
    print(f"One of 20 curves shifted by 8 standard deviations is found in {np.mean(found):.1%}.")


if __name__ == "__main__":
    if sys.argv[1:] == ["simulate"]:
        simulate(np.random.default_rng(0))
    else:
        check(np.random.default_rng(1))
