import numpy as np
import pytest
from scipy import optimize, stats

from service.reliability.warranty import rate_fitting
from service.reliability.warranty.priors import RatePriors
from service.reliability.warranty.random_effects import AgeCurve, lot_effects, period_effects
from service.reliability.warranty.rate_fitting import RateModel, fit_rate_models, refit_rate_models
from service.reliability.warranty.rate_model import ClaimCells

SIZE, AHEAD, PRIORS = 10, 4, RatePriors()
AGES = np.arange(SIZE + AHEAD) + 0.5
# Each cell mixes two ages.
WEIGHTS = (np.eye(AGES.size) + np.eye(AGES.size, k=-1)) / 2


def fit_rate_model(*parts):
    return fit_rate_models([RateModel(*parts)])[0]


def cells_of(lot, period, count):
    return ClaimCells(lot, period, np.full(lot.size, 5000.0), period - lot, WEIGHTS, count)


@pytest.fixture(scope="module")
def fitted():
    random, (lot, period) = np.random.default_rng(0), np.triu_indices(SIZE)
    mean = 20 * AGES[period - lot] ** 0.3 * random.lognormal(0, 0.3, SIZE)[lot] * random.lognormal(0, 0.2, SIZE)[period]
    cells = cells_of(lot, period, random.negative_binomial(25, 25 / (25 + mean)).astype(float))
    return cells, fit_rate_model(
        PRIORS,
        cells,
        AgeCurve.of(PRIORS, AGES, SIZE, None),
        lot_effects(PRIORS, SIZE),
        period_effects(PRIORS, SIZE + AHEAD),
    )


def written_out(fit):
    """Each cell's mean, from standard normal innovations."""
    scaled = [factor.prior.loadings * np.sqrt(factor.prior.variances) for factor in fit.factors]
    ends = np.cumsum([part.shape[1] for part in scaled])

    def mean(cells, innovations):
        age, lots, periods = (part @ own for part, own in zip(scaled, np.split(innovations, ends[:-1]), strict=True))
        rate = np.exp(fit.curve.offset + fit.curve.basis @ age)
        return cells.exposure * (cells.weights @ rate)[cells.row] * np.exp(lots[cells.lot] + periods[cells.period])

    return mean, ends[-1]


def test_the_fit_and_its_variance_match_a_general_optimiser(fitted):
    cells, fit = fitted
    (mean, size), shape = written_out(fit), 1 / fit.overdispersion

    def loss(innovations):
        fitting = stats.nbinom.logpmf(cells.count, shape, shape / (shape + mean(cells, innovations))).sum()
        return innovations @ innovations / 2 - fitting

    mode = optimize.minimize(loss, np.zeros(size), method="BFGS").x
    lot, lead = np.divmod(np.arange(SIZE * AHEAD), AHEAD)
    future = cells_of(lot, SIZE + lead, 0 * lot)
    expected = fit.expected(future)
    assert expected == pytest.approx(mean(future, mode), rel=0.005)

    past = optimize.approx_fprime(mode, lambda at: np.log(mean(cells, at)))
    information = np.eye(size) + past.T * (1 / (1 / mean(cells, mode) + 1 / shape)) @ past
    slope = optimize.approx_fprime(mode, lambda at: mean(future, at).sum())
    variance = slope @ np.linalg.solve(information, slope) + expected @ expected / shape
    gradients = fit.gradients(future, expected, 0 * lot, 1)
    assert fit.variance(gradients) == pytest.approx([variance], rel=0.03)
    assert sum(fit.variance_by_effect(gradients).values()) == pytest.approx([variance], rel=0.03)


def test_the_standard_deviations_of_a_large_chart_are_recovered():
    random, size = np.random.default_rng(1), 80
    lot, period = np.triu_indices(size)
    lots, periods = 0.3 * random.standard_normal(size), 0.15 * random.standard_normal(size)
    mean = 100 * np.exp(lots[lot] + periods[period])
    count = random.negative_binomial(50, 50 / (50 + mean)).astype(float)
    cells = ClaimCells(lot, period, np.ones(lot.size), period - lot, np.eye(size), count)
    fit = fit_rate_model(
        PRIORS,
        cells,
        AgeCurve.of(PRIORS, np.arange(size) + 0.5, size, None),
        lot_effects(PRIORS, size),
        period_effects(PRIORS, size),
    )
    assert fit.overdispersion == pytest.approx(0.02, rel=0.15)
    assert (fit.sd("lot"), fit.sd("period")) == pytest.approx((lots.std(), periods.std()), rel=0.2)
    assert fit.sd("period_walk") < 0.05


def wild_model(seed, scatter):
    random, (lot, period) = np.random.default_rng(seed), np.triu_indices(SIZE)
    mean = 5 * random.lognormal(0, scatter, SIZE)[lot] * random.lognormal(0, scatter, lot.size)
    cells, curve = cells_of(lot, period, random.poisson(mean).astype(float)), AgeCurve.of(PRIORS, AGES, SIZE, None)
    return RateModel(PRIORS, cells, curve, lot_effects(PRIORS, SIZE), period_effects(PRIORS, SIZE + seed % 3))


def figures(fit, cells):
    expected = fit.expected(cells)
    variance = fit.variance(fit.gradients(cells, expected, cells.period, SIZE))
    return np.concatenate([*fit.levels, fit.overdispersions, expected, variance]).tolist()


@pytest.mark.parametrize(("steps", "halvings"), [(30, 12), (2, 12), (30, 1)], ids=["usual", "few steps", "no halving"])
def test_a_model_gets_the_same_digits_in_a_stack_whether_or_not_the_others_converge(steps, halvings, monkeypatch):
    monkeypatch.setattr(rate_fitting, "MOST_STEPS", steps)
    monkeypatch.setattr(rate_fitting, "MOST_HALVINGS", halvings)
    moves, advance = [], rate_fitting._Posterior.advance

    def watched(*given):
        moves.append((found := advance(*given))[1])
        return found

    monkeypatch.setattr(rate_fitting._Posterior, "advance", watched)
    models = [wild_model(seed, scatter) for seed, scatter in enumerate([0, 4, 0.3, 3, 5, 1, 0.1, 2])]
    fits = fit_rate_models(models)
    subsets = [(fit, model.cells.select(model.cells.period < 6)) for fit, model in zip(fits, models, strict=True)]
    subsets[0][1].count[:] *= 300  # This refit starts so far from its mode that Newton's step overshoots.
    refits = refit_rate_models(subsets)
    sizes = {moved.size for moved in moves}
    assert max(sizes) == len(models) > min(sizes)  # They shared a stack, and some stopped before the others.
    assert any(moved.any() and not moved.all() for moved in moves) == (halvings == 1)
    for model, fit, subset, refit in zip(models, fits, subsets, refits, strict=True):
        assert figures(fit, model.cells) == figures(fit_rate_model(*model), model.cells)
        assert figures(refit, model.cells) == figures(refit_rate_models([subset])[0], model.cells)
