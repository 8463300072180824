! The gradient, with the points that have no derivative counted.
! options: --mode reverse --monitor
! counts: 1
! kernels: flux
#include "gradient.F90"
