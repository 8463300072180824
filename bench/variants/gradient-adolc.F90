! The same as `gradient`, from ADOL-C.
! peer: adolc-gradient.cpp adolc/adolc.h -ladolc
! kernels: bratu flux landau surface
! counts: 1
#include "gradient.F90"
