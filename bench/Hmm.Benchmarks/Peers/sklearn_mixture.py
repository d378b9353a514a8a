"""Times an iteration of scikit-learn's full-covariance GaussianMixture, on one thread.

Arguments: a gaussian-mixture model file to start from, a file of raw doubles, a number of iterations, and reg_covar.
Prints: seconds an iteration, the log-likelihood after the first one, and the libraries in use.
"""
import json
import sys
import time
import warnings

import numpy as np
import sklearn
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_info, threadpool_limits

with open(sys.argv[1], encoding="utf-8") as file:
    start = json.load(file)
components, dimensions = np.shape(start["means"])
data = np.fromfile(sys.argv[2]).reshape(-1, dimensions)
iterations, ridge = int(sys.argv[3]), float(sys.argv[4])
precisions = np.linalg.inv(np.reshape(start["covariances"], (components, dimensions, dimensions)))


def fit(count):
    model = GaussianMixture(
        components, tol=0, max_iter=count, reg_covar=ridge, init_params="random", random_state=0,
        weights_init=start["weights"], means_init=start["means"], precisions_init=(precisions + precisions.swapaxes(1, 2)) / 2)
    began = time.perf_counter()
    model.fit(data)
    return time.perf_counter() - began, model


warnings.simplefilter("ignore")
with threadpool_limits(1):
    first = fit(1)[1]
    # The difference leaves out the start and the last expectation step.
    seconds = np.median([fit(1 + iterations)[0] - fit(1)[0] for _ in range(5)]) / iterations
    blas = [f"{pool['internal_api']} {pool['version']} ({pool.get('architecture')})"
            for pool in threadpool_info() if pool["user_api"] == "blas"]

print(seconds, first.score(data) * len(data), f"scikit-learn {sklearn.__version__}, {', '.join(blas) or 'NO optimised BLAS'}", sep="\n")
