"""Metropolis-Hastings on many chains at once, in standardised coordinates.

A proposal x′ from the density q is accepted with the probability min(1, p(x′)·q(x)/(p(x)·q(x′))). Five steps in six are
of an independence sampler, whose q is a Student t with the posterior's mean and with its covariance as the scale. The
sixth is a normal random walk, with no q in its ratio, which frees a chain from wherever the t is too thin.

Reference: Hastings (1970), Monte Carlo sampling methods using Markov chains and their applications.
"""

from dataclasses import replace

import numpy as np

from service.reliability.bounds.parameter_draws import require_enough_draws
from service.reliability.data.life_data import LifeData
from service.reliability.errors import Notice, Remedy
from service.reliability.estimators.bayesian.checking import CheckedSummary
from service.reliability.estimators.bayesian.convergence import Convergence, convergence
from service.reliability.estimators.bayesian.credible import WeightedSummary, posterior_fit
from service.reliability.estimators.bayesian.integration import Integration, weighted_points
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.progress import Progress, no_progress
from service.reliability.remedies import USE_QUADRATURE
from service.reliability.types import Array

# Without `replications`, the draws double from FIRST_DRAWS until they reach the wanted effective size or MOST_DRAWS.
FIRST_DRAWS, MOST_DRAWS = 32_000, 512_000
WANTED_EFFECTIVE_SIZE = 4_000
POOR_EFFECTIVE_SIZE = 1_000
POOR_R_HAT = 1.01
FEWEST_DRAWS = 100
WARM_UP = 60
ROUND = 6  # steps: all but the last are independent proposals
DEGREES = 8


class Chains:
    """`count` Markov chains that step together, with proposals shaped by the quadrature's mean and covariance."""

    def __init__(self, integration: Integration, count: int, random: np.random.Generator) -> None:
        self.standardisation, self.random, self.count = integration.standardisation, random, count
        v, weights = integration.integral.v, integration.integral.weights
        self.centre, self.size = weights @ v, v.shape[1]
        self.factor = np.linalg.cholesky(((v - self.centre).T * weights) @ (v - self.centre))
        # Starts are more spread out than the posterior, so that R-hat can tell whether they were forgotten.
        self.state = 2 * random.standard_normal((count, self.size))
        self.log_density = self._log_density(self.state)
        self.proposed = self.accepted = 0

    def run(self, steps: int, progress: Progress = no_progress) -> Array:
        """Advance the chains. Return their standardised states, with the shape (steps, chains, free parameters)."""
        states: list[Array] = []
        while len(states) < steps:
            normal = self.random.standard_normal((ROUND, self.count, self.size))
            proposals = normal[1:] / np.sqrt(self.random.chisquare(DEGREES, (ROUND - 1, self.count, 1)) / DEGREES)
            log_densities = self._log_density(proposals.reshape(-1, self.size)).reshape(ROUND - 1, -1)
            for proposal, log_density in zip(proposals, log_densities, strict=True):
                correction = self._log_proposal(self.state) - self._log_proposal(proposal)
                states.append(self._step(proposal, log_density, correction))
            walk = self.state + 2.4 / np.sqrt(self.size) * normal[0]
            states.append(self._step(walk, self._log_density(walk), 0.0))
            progress(min(len(states) / steps, 1))
        return self.centre + np.array(states[:steps]) @ self.factor.T

    def _step(self, proposal: Array, log_density: Array, correction: Array | float) -> Array:
        accept = log_density - self.log_density + correction > -self.random.standard_exponential(self.count)
        self.state = np.where(accept[:, None], proposal, self.state)
        self.log_density = np.where(accept, log_density, self.log_density)
        self.proposed, self.accepted = self.proposed + self.count, self.accepted + int(accept.sum())
        return self.state

    def _log_density(self, states: Array) -> Array:
        return self.standardisation.log_density(self.centre + states @ self.factor.T)

    def _log_proposal(self, states: Array) -> Array:
        return -(DEGREES + self.size) / 2 * np.log1p(np.vecdot(states, states) / DEGREES)


def fit(integration: Integration, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by Markov chain Monte Carlo, checked against the quadrature."""
    draws = options.replications or _default_draws(options)
    chains = Chains(integration, int(np.clip(draws // 500, 4, 64)), np.random.default_rng(options.seed))
    chains.run(WARM_UP)
    points = _draw(chains, -(-draws // chains.count), progress)
    each = [convergence(column) for column in points.transpose(2, 0, 1)]
    while not options.replications and _poor(_worst(each), WANTED_EFFECTIVE_SIZE) and 2 * draws <= MOST_DRAWS:
        points, draws = np.concatenate([points, _draw(chains, len(points), lambda _: progress(1))]), 2 * draws
        each = [convergence(column) for column in points.transpose(2, 0, 1)]

    posterior, worst, notices = integration.posterior, _worst(each), []
    if _poor(worst, POOR_EFFECTIVE_SIZE if options.replications else WANTED_EFFECTIVE_SIZE):
        message = (
            f"The chains are too short to trust: R-hat is {worst.r_hat:.3f}, and the {draws:,} draws are worth "
            f"{worst.effective_sample_size:,.0f} independent ones. Raise `replications`, or use `quadrature`."
        )
        remedies = USE_QUADRATURE, Remedy("Take more draws", ask="replications")
        notices.append(Notice("poor_convergence", message, remedies))
    diagnostics = {
        "chains": chains.count,
        "draws": draws,
        "warm_up": WARM_UP,
        "acceptance_rate": chains.accepted / chains.proposed,
        **worst._asdict(),
        "by_parameter": {axis.name: one._asdict() for axis, one in zip(posterior.axes, each, strict=True)},
    }
    weighted = weighted_points(posterior, points.reshape(-1, chains.size)[:draws], np.full(draws, 1 / draws))
    summary = CheckedSummary(WeightedSummary(weighted, posterior, own=True), integration)
    found = posterior_fit(integration, data, summary, diagnostics, *notices)
    return replace(found, settings={"replications": draws})


def planned_draws(options: FitOptions, free_parameters: int) -> int:
    """Return the number of draws that a fit is likely to take. Raises InvalidInput if too few were asked for."""
    if not options.replications:
        return _default_draws(options) * (4 if free_parameters > 2 else 1)
    tail = options.level.smaller_tail
    require_enough_draws(options.replications, tail, least=max(FEWEST_DRAWS, round(1 / tail)))
    return options.replications


def _default_draws(options: FitOptions) -> int:
    """Return enough draws to leave about a hundred beyond each bound."""
    return int(np.clip(round(100 / options.level.smaller_tail, -3), FIRST_DRAWS, MOST_DRAWS))


def _draw(chains: Chains, steps: int, progress: Progress) -> Array:
    v = chains.run(steps, progress)
    return chains.standardisation.place(v.reshape(-1, chains.size))[0].reshape(v.shape)


def _worst(each: list[Convergence]) -> Convergence:
    return Convergence(max(one.r_hat for one in each), min(one.effective_sample_size for one in each))


def _poor(found: Convergence, wanted_size: float) -> bool:
    return found.r_hat > POOR_R_HAT or found.effective_sample_size < wanted_size
