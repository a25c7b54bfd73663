"""The maximum of the likelihood by differential evolution (DE/rand/1/bin), which uses no derivatives.

For each member, three others give the mutant a + F·(b − c). The trial takes each coordinate from the mutant with the
probability CR, and one always. It replaces the member if its likelihood is no lower. Wang and Lin start between given
bounds; here the first generation lies around a rough guess, so that none need be known.

Reference: Storn and Price (1997), Differential evolution: a simple and efficient heuristic for global optimization over
continuous spaces.
"""

from collections.abc import Callable

import numpy as np

from service.reliability.data.binning import binned_rows
from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import bounds_seconds, pass_seconds
from service.reliability.estimators.search.searching import MOST_UNBINNED_ROWS, SearchResult, fit_by
from service.reliability.likelihood import likelihood_of, log_likelihood
from service.reliability.progress import Progress
from service.reliability.types import Array, Theta

MEMBERS_PER_PARAMETER = 10
DIFFERENTIAL_WEIGHT = 0.8
CROSSOVER_PROBABILITY = 0.9
MOST_GENERATIONS = 3_000
# The first generation lies this far each way from a rough guess. Later ones are free to leave that box.
FIRST_REACH = 2.0
# The search ends when the best and the worst member differ by this in log-likelihood.
TOLERANCE = 1e-12


def evolve(
    objective: Callable[[Array], Array], centre: Array, random: np.random.Generator, progress: Progress
) -> tuple[Array, int]:
    """Maximise the objective from a population around `centre`. Return the best point and the number of generations."""
    size = centre.size
    members = MEMBERS_PER_PARAMETER * size
    population = centre + random.uniform(-FIRST_REACH, FIRST_REACH, (members, size))
    fitness, everyone = objective(population), np.arange(members)
    generation = 0
    while generation < MOST_GENERATIONS and not _converged(population, fitness):
        generation += 1
        # Three members that differ from each other and from the one they challenge.
        others = (everyone + 1 + random.random((members - 1, members)).argsort(0)[:3]) % members
        base, first, second = population[others]
        crossed = random.random((members, size)) < CROSSOVER_PROBABILITY
        crossed[everyone, random.integers(size, size=members)] = True
        trials = np.where(crossed, base + DIFFERENTIAL_WEIGHT * (first - second), population)
        trial_fitness = objective(trials)
        wins = trial_fitness >= fitness
        population[wins], fitness[wins] = trials[wins], trial_fitness[wins]
        progress(generation / MOST_GENERATIONS)
    return population[fitness.argmax()], generation


def _converged(population: Array, fitness: Array) -> bool:
    level = np.ptp(fitness) < TOLERANCE + 1e-15 * abs(fitness.max())
    return bool(level or np.ptp(population, axis=0).max() < 1e-11)


def fit(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by maximum likelihood, with differential evolution as the search."""
    random = np.random.default_rng(options.seed)
    members = MEMBERS_PER_PARAMETER * (len(family.parameters) - len(options.fixed))

    def search(sample: Sample, start: Theta, progress: Progress) -> SearchResult:
        coordinates = likelihood_of(family, sample, options.fixed, start)

        def objective(points: Array) -> Array:
            values = log_likelihood(family, sample, coordinates.theta(points))
            return np.where(values < np.inf, values, -np.inf)

        best, generations = evolve(objective, coordinates.point(start)[0], random, progress)
        work = {"generations": generations, "evaluations": (generations + 1) * members}
        return SearchResult(coordinates.theta(best), work)

    tuning = {
        "population": members,
        "differential_weight": DIFFERENTIAL_WEIGHT,
        "crossover_probability": CROSSOVER_PROBABILITY,
    }
    return fit_by(search, family, data, options, progress, tuning)


def cost(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that `fit` takes, with its bounds."""
    free = len(family.parameters) - len(options.fixed)
    rows = binned_rows(family, data.sample) if data.rows > MOST_UNBINNED_ROWS else data.rows
    generation = 2e-4 + MEMBERS_PER_PARAMETER * free * rows * family.row_seconds
    checks = 10 * max(free - 1, 1) ** 3 * pass_seconds(family, data.rows)
    return (20 + 40 * free**2) * generation + checks + bounds_seconds(family, data, options)
