! First derivatives, with the points that have none counted.
! options: --monitor
! counts: 1 8 16
! kernels: flux
#include "forward.F90"
