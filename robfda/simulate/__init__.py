"""Models with known truth, the paper's Monte Carlo study, and curves for teaching."""

from robfda.simulate.eem import SimulatedEEM, make_eem
from robfda.simulate.estimators import study_estimators
from robfda.simulate.models import Simulated, karhunen_loeve
from robfda.simulate.outlier_models import outlier_model
from robfda.simulate.study import run_study
from robfda.simulate.study_result import Study
from robfda.simulate.teaching import RobustnessCurve, breakdown_curve, sensitivity_curve

__all__ = [
    "RobustnessCurve",
    "Simulated",
    "SimulatedEEM",
    "Study",
    "breakdown_curve",
    "karhunen_loeve",
    "make_eem",
    "outlier_model",
    "run_study",
    "sensitivity_curve",
    "study_estimators",
]


def __dir__() -> list[str]:
    return [*__all__, "__all__"]
