! The same as `forward`, from Sacado.
! peer: sacado-forward.cpp Sacado_ConfigDefs.h -I/usr/include/trilinos
! counts: 16
#include "forward.F90"
