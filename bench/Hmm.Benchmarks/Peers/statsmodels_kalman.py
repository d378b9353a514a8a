"""Times the Kalman likelihood, filter and smoother of statsmodels.

Reads {"model": a model file, "sequence": flat values, null where missing} from standard input. Prints the log-likelihood, and then
the best nanoseconds a step of each operation, with statsmodels asked for no more than the means and covariances.
"""
import json
import sys
import timeit

import numpy as np
from statsmodels.tsa.statespace import kalman_filter as kf, kalman_smoother as ks

task = json.load(sys.stdin)
model = {name: np.array(value) for name, value in task["model"].items()}
dimensions, states = model["observation"].shape
rows = np.array(task["sequence"], dtype=float).reshape(-1, dimensions)


def system():
    result = ks.KalmanSmoother(
        dimensions, states, design=model["observation"], obs_cov=model["observationCovariance"],
        transition=model["transition"], selection=np.eye(states), state_cov=model["transitionCovariance"])
    result.bind(rows)
    result.initialize_known(model["initialMean"], model["initialCovariance"])
    return result


def best(call):
    return min(timeit.repeat(call, number=1, repeat=3)) / len(rows) * 1e9


scorer, filterer, lean, smoother = system(), system(), system(), system()
only_filtered = kf.MEMORY_CONSERVE & ~kf.MEMORY_NO_FILTERED
print(
    scorer.loglike(),
    best(scorer.loglike),
    min(best(filterer.filter), best(lambda: lean.filter(conserve_memory=only_filtered))),
    best(lambda: smoother.smooth(smoother_output=ks.SMOOTHER_STATE | ks.SMOOTHER_STATE_COV)))
