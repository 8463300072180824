"""Fits a damped wave with SciPy, using the Jacobian that adfor has written."""

import sys

import decay
import numpy as np
from scipy.optimize import least_squares

TRUTH = [2.0, 0.5, 3.0]

times = np.linspace(0, 4, 50)
samples = TRUTH[0] * np.exp(-TRUTH[1] * times) * np.cos(TRUTH[2] * times)

fit = least_squares(
    lambda p: decay.resid(times, samples, p),
    x0=[1.0, 1.0, 2.5],
    jac=lambda p: decay.resid_jac(times, samples, p)[1],
)
print("amplitude {:.6f}, damping {:.6f}, frequency {:.6f}".format(*fit.x), f"after {fit.njev} Jacobians")
if not np.allclose(fit.x, TRUTH, rtol=1e-8):
    sys.exit("the fit has failed")
