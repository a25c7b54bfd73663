"""The posterior by deterministic integration."""

from service.reliability.data.life_data import LifeData
from service.reliability.errors import Notice, Remedy
from service.reliability.estimators.bayesian.credible import WeightedSummary, posterior_fit
from service.reliability.estimators.bayesian.integration import Integration
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.progress import Progress

WARNING_ERROR = 5e-3


def fit(integration: Integration, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by the quadrature's own posterior means and percentiles, with a warning if its error is noticeable."""
    integral, notices = integration.integral, []
    if integral.error > WARNING_ERROR:
        message = (
            f"The two finest integration rules differ by {integral.error:.1%} of the posterior's spread, so the "
            "results may be off by about that much. Compare `mcmc`."
        )
        notices.append(Notice("coarse_quadrature", message, (Remedy("Sample the posterior", {"method": "mcmc"}),)))
    diagnostics = {"nodes": integral.nodes, "integration_error": integral.error}
    summary = WeightedSummary(integration.weighted, integration.posterior)
    return posterior_fit(integration, data, summary, diagnostics, *notices)
