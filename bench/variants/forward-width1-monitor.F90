! One first derivative, with the points that have none counted.
! options: --width 1 --monitor
! counts: 1
! kernels: flux
#include "forward.F90"
