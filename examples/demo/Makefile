# Differentiates orbit.f, links the result with the unchanged source, and runs it.

ADFOR ?= adfor
OUT ?= ../../build/demo
ifeq ($(origin FC),default)
FC = gfortran
endif

.PHONY: run
run:
	@mkdir -p '$(OUT)'
	'$(ADFOR)' gen --indep a,e,m --dep x,y --driver jacobian orbit.f -o '$(OUT)/g_orbit.f'
	'$(ADFOR)' runtime -o '$(OUT)/adfor_rt.f90'
	$(FC) -fdollar-ok -J '$(OUT)' '$(OUT)/adfor_rt.f90' '$(OUT)/g_orbit.f' orbit.f main.f90 -o '$(OUT)/orbit'
	@'$(OUT)/orbit'
