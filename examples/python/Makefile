# Wraps a routine and its Jacobian driver with f2py, and hands them to scipy.optimize.

ADFOR ?= adfor
PYTHON ?= python3

.PHONY: run
run:
	$(ADFOR) gen --quiet --indep p --dep r --driver jacobian --separator _ decay.f
	$(PYTHON) -m numpy.f2py -c decay.pyf decay.f g_decay.f > f2py.log
	$(PYTHON) fit.py
