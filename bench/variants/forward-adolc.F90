! The same as `forward`, from ADOL-C.
! peer: adolc-forward.cpp adolc/adolc.h -ladolc
! kernels: bratu flux landau surface
! counts: 16
#include "forward.F90"
