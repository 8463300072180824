# The derivative is a module that uses the original one, so it is compiled between that and the main program.

ADFOR ?= adfor
ifeq ($(origin FC),default)
FC = gfortran
endif

reactor: main.o g_reactor.o reactor.o
	$(FC) $(FFLAGS) $^ -o $@

g_reactor.f90: reactor.f90
	$(ADFOR) gen --quiet --top rates --indep concentration,temperature --dep rate --separator _ -o $@ $<

g_reactor.o: reactor.o
main.o: g_reactor.o

%.o: %.f90
	$(FC) $(FFLAGS) -c $< -o $@

.PHONY: clean
clean:
	rm -f reactor *.o *.mod g_reactor.f90
