"""Open the pickles of earlier releases: where their classes were, and how their state converts.

Format 1 (release 0.1.0) used Python's default pickling, so it names the module and the attributes
of every class involved, public or private. Later formats name only `robfda.storage.restore`.
"""

import importlib
import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The public classes and functions of 0.1.0, by the module that a pickle names for them.
_PUBLIC_NAMES = {
    "depths.band": ["BandDepth"],
    "depths.modal": ["HDepth"],
    "depths.profile": ["RadiiProfile"],
    "depths.projection": ["ProjectionDepth"],
    "depths.radii": ["AlphaRadii"],
    "depths.ranking": ["Depth"],
    "display.showing": ["show_figures"],
    "display.summary": ["Summary"],
    "estimators.bootstrap": ["BootstrapBand", "bootstrap_band"],
    "estimators.components": ["PrincipalComponents"],
    "estimators.covariance": ["TrimmedCov"],
    "estimators.mean": ["TrimmedMean"],
    "estimators.median": ["SpatialMedian"],
    "estimators.mixture": ["GammaMixture"],
    "estimators.pca": ["TrimmedPCA"],
    "estimators.spherical": ["SphericalPCA"],
    "outliers.boxplot": ["FunctionalBoxplot"],
    "outliers.detect": ["Detection", "detect_outliers"],
    "outliers.directional": ["MagnitudeShape", "magnitude_shape"],
    "outliers.epigraph": ["Outliergram", "outliergram"],
    "samples.convert": ["as_sample"],
    "samples.dataset": ["Dataset"],
    "samples.files.read": ["read_sample"],
    "samples.inner_products": ["from_basis", "from_gram"],
    "samples.long": ["from_long"],
    "samples.sample": ["Sample"],
    "simulate.eem": ["SimulatedEEM"],
    "simulate.models": ["Simulated"],
    "simulate.study_result": ["Study"],
    "simulate.teaching": ["RobustnessCurve"],
}
# The public functions that have moved since 0.2.0. A pickle names one that it holds, as a stored
# ``functools.partial`` or pipeline may.
_MOVED_FUNCTIONS = {
    "depths.band": ["band_depth", "modified_band_depth"],
    "estimators.median": ["spatial_median"],
    "estimators.mixture": ["gamma_mixture_beta"],
    "estimators.spherical": ["spherical_pca"],
    "inference.bootstrap": ["bootstrap_band"],
    "inference.classification": ["trimmed_classifier"],
    "inference.conformal": ["conformal_outliers"],
    "inference.prediction": ["prediction_band"],
    "inference.regression": ["trimmed_regression"],
    "outliers.magnitude_shape": ["magnitude_shape"],
    "plots.showing": ["show_figures"],
    "prepare.registration": ["register"],
    "prepare.smoothing": ["smooth"],
}
# The private classes that pickles of 0.1.0 hold. Only their attributes are needed.
_PRIVATE_NAMES = {
    "display.layout": ["Layout"],
    "display.summary": ["Table"],
    "numerics.points": ["Isometry"],
    "outliers.calibration": ["Calibration"],
    "outliers.screen": ["Screen"],
    "outliers.views": ["Bulk", "LocalScale"],
    "samples.domain": ["BasisDomain", "GramDomain", "GridDomain"],
}


class _Attributes:
    """Stands in for a private class of 0.1.0, and receives the attributes of its instance."""


def _module(name: str) -> ModuleType:
    """Return a module of the package, or an empty one in its place if it no longer exists."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        _module(name.rpartition(".")[0])
        sys.modules[name] = module_from_spec(ModuleSpec(name, None, is_package=True))
        return sys.modules[name]


def install_aliases(public: Mapping[str, Any]) -> None:
    """Let pickle find every class of 0.1.0 under its old address.

    Importing any of those addresses imports the package first, and the package calls this. So a
    pickle also opens in a process that has not imported robfda.
    """
    for module, names in [*_PUBLIC_NAMES.items(), *_MOVED_FUNCTIONS.items()]:
        for name in names:
            vars(_module(f"robfda.{module}")).setdefault(name, public[name])
    for module, names in _PRIVATE_NAMES.items():
        for name in names:
            vars(_module(f"robfda.{module}")).setdefault(name, _Attributes)


def migrate(state: dict[str, Any], version: int) -> dict[str, Any]:
    """Convert the state of an object from the format `version` to the current one."""
    if version == 1:
        state = _from_format_1(state)
    return state


def _from_format_1(old: dict[str, Any]) -> dict[str, Any]:
    state = dict(old)
    state.pop("cov", None)  # The cache of a TrimmedCov.
    if "_domain" in state:  # A Sample.
        state["domain"] = _domain_state(state.pop("_domain"))
    if "tables" in state:  # A Summary.
        state["tables"] = type(state["tables"])(map(vars, state["tables"]))
    if "trimmed" in state:  # A trimmed estimate. Only the text of its method recorded this.
        state["reweighted"] = state["method"].endswith("reweighted")
    if "_screen" in state:  # A Detection.
        state["_model"] = _detector_state(state.pop("_screen"))
        state["outlyingness"] = first_release_outlyingness(
            state["raw_pvalues"], state.pop("_top_scores")
        )
        state["group"] = np.zeros(len(state["pvalues"]), dtype=int)
        state["alpha"] = 0.5
    return state


def first_release_outlyingness(pvalues: NDArray[Any], top_scores: NDArray[Any]) -> NDArray[Any]:
    """Return -log10 of the p-values of 0.1.0. Its normal scores order those that underflow."""
    logarithms = np.abs(np.log10(np.maximum(pvalues, 1e-300)))
    return np.where(pvalues > 0, logarithms, logarithms + np.minimum(top_scores, 1e300))


def _given_names(layout: Any) -> dict[str, Any]:
    """Format 1 did not record which names the user gave. Those that are not its defaults were."""
    n_channels = len(layout.components)
    default_channels = tuple("xyz"[:n_channels]), tuple(map(str, range(1, n_channels + 1)))
    keys = [name.partition(" (")[0].casefold() for name in layout.axis_names]
    has_default_axes = keys == ["t"] or keys[:3] == list("stu"[: len(keys)])
    return {
        "axes": () if has_default_axes else tuple(keys),
        "channels": None if layout.components in default_channels else layout.components,
    }


def _domain_state(domain: Any) -> dict[str, Any]:
    layout = domain.layout
    state = {
        "mask": domain.mask,
        "names": _given_names(layout),
        "layout": {
            "axes": layout.axes,
            "axis_names": layout.axis_names,
            "value_name": layout.value_name,
            "channels": layout.components,
            "basis_curves": vars(domain).get("curves"),
        },
    }
    if hasattr(domain, "fingerprint"):
        return {**state, "kind": "gram", "fingerprint": domain.fingerprint}
    if hasattr(domain, "gram"):
        return {**state, "kind": "basis", "gram": domain.gram, "root": domain.isometry.factor}
    return {**state, "kind": "grid", "weights": domain.weights, "quadrature": domain.quadrature}


def _detector_state(screen: Any) -> dict[str, Any]:
    return {
        "kind": "first release" if screen.calibrations else "majority",
        "inliers": vars(screen.bulk),
        "local_sums": None if screen.local is None else screen.local.sums,
        "calibrations": [vars(calibration) for calibration in screen.calibrations],
    }
