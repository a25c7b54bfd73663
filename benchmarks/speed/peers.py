"""The other libraries' calls. This runs in their own environment, and times them at the benchmark's request.

Each line in is {"file", "work", "peer", "patience"}; each line out is {"seconds", "answer"} or {"error"}.
"""

import contextlib
import json
import signal
import sys
import time
import warnings
from datetime import date
from itertools import pairwise

import lifelines
import numpy as np
import pandas as pd
import polars as pl
import surpyval
from reliability import Fitters
from repyability import RepairableRBD
from scipy import stats
from surpyval.recurrent import NonParametricCounting

QUIET = {"print_results": False, "show_probability_plot": False}


def surpyval_fit(distribution, answer):
    return lambda d: answer(*distribution.fit(d["time"], d["censored"]).params)


def reliability_fit(fitter, answer):
    return lambda d: answer(fitter(d["failures"], d["suspensions"], **QUIET))


def scipy_fit(distribution, answer):
    return lambda d: answer(*distribution.fit(stats.CensoredData(d["failures"], right=d["suspensions"]), floc=0))


def lifelines_fit(fitter, answer):
    return lambda d: answer(fitter().fit(d["time"], 1 - d["censored"]))


def surpyval_profile(d):
    model = surpyval.Weibull.fit(d["time"], d["censored"])
    scale, shape = (np.ravel(model.param_cb(name, method="lr")) for name in ("alpha", "beta"))
    return [*shape, *scale]


def mixture_answer(weights, shapes, scales):
    first, second = np.argsort(scales)
    return [weights[first], shapes[first], scales[first], shapes[second], scales[second]]


def surpyval_mixture(d):
    model = surpyval.MixtureModel.fit(d["time"], d["censored"], dist=surpyval.Weibull, m=2)
    return mixture_answer(model.w, model.params[:, 1], model.params[:, 0])


def reliability_mixture(d):
    fit = Fitters.Fit_Weibull_Mixture(d["failures"], d["suspensions"], **QUIET)
    return mixture_answer([fit.proportion_1, fit.proportion_2], [fit.beta_1, fit.beta_2], [fit.alpha_1, fit.alpha_2])


def lifelines_turnbull(d):
    curve = lifelines.KaplanMeierFitter().fit_interval_censoring(d["start"], d["end"]).survival_function_
    return curve.iloc[curve.index.searchsorted(d["at"], "right") - 1].mean(axis=1)


def weibull_of(fit):
    return [fit.rho_, fit.lambda_]


def lifelines_regression(fitter, coefficients):
    def fit(d):
        frame = pd.DataFrame(d["x"]).add_prefix("x").assign(time=d["time"], failed=1 - d["censored"])
        return coefficients(fitter().fit(frame, "time", "failed").params_).drop("Intercept", errors="ignore")

    return fit


def read_records(d):
    return pl.read_csv(str(d["export"]), schema_overrides={"sale_date": pl.Date, "return_date": pl.Date})


def fit_each_part(d):
    end = pl.col("return_date").fill_null(date.fromisoformat(str(d["as_of"])))
    lives = read_records(d).select(
        "part", age=(end - pl.col("sale_date")).dt.total_days(), censored=pl.col("return_date").is_null().cast(int)
    )
    parts = lives.partition_by("part")
    for part in parts:
        used = part.filter(pl.col("age") > 0)
        surpyval.Weibull.fit(used["age"].to_numpy(), used["censored"].to_numpy())
    return sorted(map(len, parts))


def repyability_plant(d):
    """Plain Monte Carlo on one thread, with availability over time on a grid as fine as Fieldlife's."""
    crews, horizon, runs = d["sizes"].tolist()
    layers = [["source"], *np.arange(len(d["shape"])).reshape(-1, 2).tolist(), ["sink"]]
    edges = [(start, end) for before, after in pairwise(layers) for start in before for end in after]
    repair = surpyval.LogNormal.from_params(d["repair"])
    parts = {
        number: {"reliability": surpyval.Weibull.from_params(life), "repairability": repair}
        for number, life in enumerate(zip(d["scale"], d["shape"], strict=True))
    }
    options = {"engine": "numba", "curve_points": 50, "control_variate": False, "conditional": False}
    result = RepairableRBD(edges, parts, repair_crews=crews).availability(horizon, mc_samples=runs, seed=0, **options)
    return [result.mean_availability_interval().estimate]


WORK = {
    "plant": {"RePyability": repyability_plant},
    "parts": {"polars and SurPyval": fit_each_part},
    "csv": {"polars": lambda d: [len(read_records(d))]},
    "parquet": {"polars": lambda d: [len(pl.read_parquet(str(d["export"])))]},
    "regression": {
        "lifelines": lifelines_regression(lifelines.WeibullAFTFitter, lambda params: params["lambda_"]),
        "SurPyval": lambda d: -surpyval.WeibullAFT.fit(x=d["time"], Z=d["x"], c=d["censored"]).params[2:],
    },
    "cox": {
        "lifelines": lifelines_regression(lifelines.CoxPHFitter, lambda params: params),
        "SurPyval": lambda d: surpyval.CoxPH.fit(x=d["time"], Z=d["x"], c=d["censored"]).params,
    },
    "mcf": {"SurPyval": lambda d: NonParametricCounting.fit(d["time"], d["system"], d["censored"]).mcf(d["at"])},
    "weibull": {
        "SurPyval": surpyval_fit(surpyval.Weibull, lambda scale, shape: [shape, scale]),
        "lifelines": lifelines_fit(lifelines.WeibullFitter, weibull_of),
        "reliability": reliability_fit(Fitters.Fit_Weibull_2P, lambda fit: [fit.beta, fit.alpha]),
        "scipy": scipy_fit(stats.weibull_min, lambda shape, _, scale: [shape, scale]),
    },
    "lognormal": {
        "SurPyval": surpyval_fit(surpyval.LogNormal, lambda mu, sigma: [mu, sigma]),
        "lifelines": lifelines_fit(lifelines.LogNormalFitter, lambda fit: [fit.mu_, fit.sigma_]),
        "reliability": reliability_fit(Fitters.Fit_Lognormal_2P, lambda fit: [fit.mu, fit.sigma]),
        "scipy": scipy_fit(stats.lognorm, lambda sigma, _, scale: [np.log(scale), sigma]),
    },
    "gamma": {
        "SurPyval": surpyval_fit(surpyval.Gamma, lambda shape, rate: [shape, 1 / rate]),
        "reliability": reliability_fit(Fitters.Fit_Gamma_2P, lambda fit: [fit.beta, fit.alpha]),
        "scipy": scipy_fit(stats.gamma, lambda shape, _, scale: [shape, scale]),
    },
    "intervals": {
        "SurPyval": lambda d: surpyval.Weibull.fit(xl=d["start"], xr=d["end"]).params[::-1],
        "lifelines": lambda d: weibull_of(lifelines.WeibullFitter().fit_interval_censoring(d["start"], d["end"])),
        "scipy": lambda d: stats.weibull_min.fit(
            stats.CensoredData(interval=np.column_stack([d["start"], d["end"]])), floc=0
        )[::2],
    },
    "profile": {"SurPyval": surpyval_profile},
    "mixture": {"SurPyval": surpyval_mixture, "reliability": reliability_mixture},
    "turnbull": {
        "SurPyval": lambda d: surpyval.Turnbull.fit(xl=d["start"], xr=d["end"], turnbull_estimator="Kaplan-Meier").sf(
            d["at"]
        ),
        "lifelines": lifelines_turnbull,
    },
}


def give_up(*_):
    raise TimeoutError("out of time")


def measure(file, work, peer, patience):
    data = dict(np.load(file))
    signal.setitimer(signal.ITIMER_PROF, patience)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            started = time.perf_counter()
            answer = WORK[work][peer](data)
            return {"seconds": time.perf_counter() - started, "answer": [float(value) for value in answer]}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"[:200]}
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGPROF, give_up)
    print(json.dumps({work: list(peers) for work, peers in WORK.items()}), flush=True)
    for line in sys.stdin:
        print(json.dumps(measure(**json.loads(line))), flush=True)
