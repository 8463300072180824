! The same coefficients from ADOL-C.
! peer: adolc-taylor.cpp adolc/adolc.h -ladolc
! kernels: bratu
! counts: 4 8 16 32
#include "taylor.F90"
