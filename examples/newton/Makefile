# Minimises two functions of N*N variables with generated gradients and Hessian-vector products.

ADFOR ?= adfor
OUT ?= ../../build/newton
N ?= 300
FFLAGS ?= -O3 -march=native
ifeq ($(origin FC),default)
FC = gfortran
endif
PROBLEMS = torsion rosenbrock

.PHONY: all $(PROBLEMS)
all: $(PROBLEMS)

# This adjoint needs no tape, and so no run-time library.
$(PROBLEMS):
	@mkdir -p '$(OUT)'
	'$(ADFOR)' gen --quiet --indep v --dep f --mode reverse --order 2 --width 1 --driver gradient $@.f -o '$(OUT)/a_$@.f'
	$(FC) $(FFLAGS) -fdollar-ok newton.f90 $@.f '$(OUT)/a_$@.f' -o '$(OUT)/$@'
	@'$(OUT)/$@' $@ $(N)
