# A regression run for the program of ../make. `make accept` writes g_drag.f and expected.txt, which a project commits.
# `make` then fails if the sources no longer give that derivative code, or the program those numbers.

ADFOR ?= adfor
ifeq ($(origin FC),default)
FC = gfortran
endif
RUN = $(FC) $(FFLAGS) ../make/main.f90 ../make/drag.f g_drag.f -o drag && ./drag

.PHONY: test accept
test:
	$(ADFOR) gen --verify
	$(RUN) > actual.txt
	diff -u expected.txt actual.txt

accept:
	$(ADFOR) check
	$(ADFOR) gen --quiet
	$(RUN) > expected.txt
