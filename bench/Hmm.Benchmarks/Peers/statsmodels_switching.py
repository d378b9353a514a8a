"""Times the likelihood and the fit of a two-state Markov-switching model in statsmodels.

Reads {"values": [...], "inputs": [...] or null, "switchOn": [...] or null, "lags": p} from standard input. With lags it is
Hamilton's model. Prints the log-likelihood that the default fit reaches, and the best nanoseconds of a likelihood and of a fit.
The fit is asked only for its parameters, and so computes no covariance and does not smooth.
"""
import json
import sys
import timeit
import warnings

import numpy as np
import statsmodels.api as sm

warnings.simplefilter("ignore")
task = json.load(sys.stdin)
values = np.array(task["values"])
if task["lags"]:
    model = sm.tsa.MarkovAutoregression(values, k_regimes=2, order=task["lags"], switching_ar=False)
else:
    switch_on = None
    if task["switchOn"]:
        # A first row of zeros starts the chain in either state with probability one half.
        switch_on = sm.add_constant(np.array(task["switchOn"]))
        switch_on[0] = 0
    model = sm.tsa.MarkovRegression(
        values, k_regimes=2, exog=np.array(task["inputs"]), exog_tvtp=switch_on, switching_variance=True)


def best(call, repeat):
    return min(timeit.repeat(call, number=1, repeat=repeat)) * 1e9


def fit():
    return model.fit(return_params=True, disp=0)


parameters = fit()
print(model.loglike(parameters), best(lambda: model.loglike(parameters), 50), best(fit, 3))
