! The same as `gradient`, from ADOL-C.
! peer: adolc-gradient.cpp adolc/adolc.h -ladolc
! counts: 1
#include "gradient.F90"
