! The same as `forward`, from ADOL-C.
! peer: adolc-forward.cpp adolc/adolc.h -ladolc
! counts: 16
#include "forward.F90"
