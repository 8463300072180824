# Writes the Taylor series driver of kepler.f, links it with the integrator, and runs it.

ADFOR ?= adfor
OUT ?= ../../build/kepler
ifeq ($(origin FC),default)
FC = gfortran
endif

.PHONY: run
run:
	@mkdir -p '$(OUT)'
	'$(ADFOR)' gen --indep y --dep f --driver ode --order 20 --width 1 kepler.f -o '$(OUT)/t_kepler.f'
	'$(ADFOR)' runtime -o '$(OUT)/adfor_rt.f90'
	$(FC) $(FFLAGS) -fdollar-ok -J '$(OUT)' '$(OUT)/adfor_rt.f90' '$(OUT)/t_kepler.f' main.f90 -o '$(OUT)/kepler'
	@'$(OUT)/kepler'
