# The derivative is one more generated source. g_drag.d lists the files that it is made from.

ADFOR ?= adfor
ifeq ($(origin FC),default)
FC = gfortran
endif

drag: main.o drag.o g_drag.o
	$(FC) $(FFLAGS) $^ -o $@

g_drag.f: drag.f
	$(ADFOR) gen --quiet --indep a,v --dep force --driver jacobian --separator _ --depfile g_drag.d -o $@ drag.f

-include g_drag.d

drag.o: drag.inc

%.o: %.f90
	$(FC) $(FFLAGS) -c $< -o $@

.PHONY: clean
clean:
	rm -f drag *.o g_drag.f g_drag.d
