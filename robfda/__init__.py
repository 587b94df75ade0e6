"""Robust functional data analysis: trimmed means, principal components and outlier detection."""

from robfda import datasets, simulate
from robfda.depths.band import BandDepth, band_depth, modified_band_depth
from robfda.depths.extremal import extremal_depth
from robfda.depths.integrated import integrated_depth
from robfda.depths.modal import HDepth, hdepth
from robfda.depths.profile import RadiiProfile, radii_profile
from robfda.depths.projection import ProjectionDepth, projection_depth
from robfda.depths.radii import AlphaRadii, alpha_radii
from robfda.depths.ranking import Depth
from robfda.depths.spatial import spatial_depth
from robfda.display.summary import Summary
from robfda.estimators.components import PrincipalComponents
from robfda.estimators.covariance import TrimmedCov, trimmed_cov
from robfda.estimators.mean import TrimmedMean, trimmed_mean
from robfda.estimators.median import SpatialMedian, spatial_median
from robfda.estimators.mixture import GammaMixture, gamma_mixture_beta
from robfda.estimators.pca import TrimmedPCA, trimmed_pca
from robfda.estimators.spherical import SphericalPCA, spherical_pca
from robfda.samples.convert import as_sample
from robfda.samples.files.read import read_sample
from robfda.samples.inner_products import from_basis, from_gram
from robfda.samples.long import from_long
from robfda.samples.sample import Sample

__version__ = "0.1.0"
