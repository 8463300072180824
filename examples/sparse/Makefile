# Builds and runs the three examples. Each checks its own result.

ADFOR ?= adfor
OUT ?= ../../build/sparse
ifeq ($(origin FC),default)
FC = gfortran
endif
EXAMPLES = newton stiff gradient

.PHONY: all library $(EXAMPLES)
all: $(EXAMPLES)

newton: JOB = --indep u --dep r
stiff: JOB = --indep y --dep ydot
gradient: JOB = --indep x --dep e

$(EXAMPLES): library
	'$(ADFOR)' gen --quiet $(JOB) --driver sparse-jacobian $@_model.f -o '$(OUT)/g_$@.f'
	$(FC) -fdollar-ok $@.f90 $@_model.f '$(OUT)/g_$@.f' '$(OUT)/adfor_rt.o' '$(OUT)/band.o' -o '$(OUT)/$@'
	@'$(OUT)/$@'

library:
	@mkdir -p '$(OUT)'
	'$(ADFOR)' runtime -o '$(OUT)/adfor_rt.f90'
	$(FC) -J '$(OUT)' -c '$(OUT)/adfor_rt.f90' -o '$(OUT)/adfor_rt.o'
	$(FC) -c band.f90 -o '$(OUT)/band.o'
