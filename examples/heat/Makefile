# The gradient of a heat equation's misfit, on 1, 2 and 4 ranks.

ADFOR ?= adfor
OUT ?= ../../build/heat
FFLAGS ?= -O2
MPIFC ?= mpif90.mpich
MPIEXEC ?= mpiexec.mpich -n
GEN = '$(ADFOR)' gen --quiet --indep u0 --dep f $(filter -I%,$(shell $(MPIFC) -show))

.PHONY: all
all:
	@mkdir -p '$(OUT)'
	$(GEN) --mode reverse heat.f -o '$(OUT)/a_heat.f'
	$(GEN) --width 1 heat.f -o '$(OUT)/g_heat.f'
	$(GEN) --driver gradient serial.f -o '$(OUT)/a_serial.f'
	cd '$(OUT)' && '$(ADFOR)' runtime
	cd '$(OUT)' && $(MPIFC) $(FFLAGS) -fdollar-ok adfor_rt.f90 a_heat.f g_heat.f a_serial.f '$(CURDIR)/main.f90' -o heat
	for ranks in 1 2 4; do $(MPIEXEC) $$ranks '$(OUT)/heat' || exit; done
