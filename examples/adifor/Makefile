# A job as it would be written for ADIFOR 2. Only this command is new.
ADIFOR = adfor adifor

ifeq ($(origin FC),default)
FC = gfortran
endif
DERIVATIVES = output_files/g_beam.f output_files/g_stiff.f

driver: driver.f beam.f stiff.f beam.adf
	$(ADIFOR) AD_SCRIPT=beam.adf
	$(FC) driver.f beam.f stiff.f $(DERIVATIVES) -o $@
