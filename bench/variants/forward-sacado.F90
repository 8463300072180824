! The same as `forward`, from Sacado.
! peer: sacado-forward.cpp trilinos/Sacado_config.h -I/usr/include/trilinos
! kernels: bratu flux landau surface
! counts: 16
#include "forward.F90"
