import math

import numpy as np
import pytest

from service.reliability.warranty.exposure import SALE_DAYS, AgeBins
from service.reliability.warranty.random_effects import age_edges


@pytest.mark.parametrize("days", [SALE_DAYS, np.zeros(1)])
@pytest.mark.parametrize("limit", [math.inf, 7.3, 0.2])
def test_the_time_in_each_bin_is_the_mean_overlap_over_the_days_of_sale(days, limit):
    edges, start = age_edges(0.01, 12, 20), np.arange(-2.5, 18)
    low, high, first = edges[:-1], np.minimum(edges[1:], limit), (start + days[:, None])[..., None]
    overlap = (np.minimum(first + 1, high) - np.maximum(first, low)).clip(0).mean(0)
    found = AgeBins(edges, days).weights(start, start + 1, limit)
    assert found == pytest.approx(overlap, abs=1e-13)
    assert not found[overlap == 0].any()
