"""Pieces of requests for the plant simulation."""

from tests.support import call

PATH = "/v1/availability/simulations"


def exponential(mean):
    return {"distribution": "exponential", "parameters": {"rate": 1 / mean}}


def weibull(shape, scale):
    return {"distribution": "weibull", "parameters": {"shape": shape, "scale": scale}}


def part(name, life, repair, **more):
    return {
        "name": name,
        "model": exponential(life) if isinstance(life, int | float) else life,
        "repair": repair,
        **more,
    }


def simulate(system, horizon, **more):
    return call(PATH, {"system": system, "horizon": horizon, **more})


def agrees(estimate, exact):
    return abs(estimate["estimate"] - exact) <= 4 * estimate["standard_error"]
