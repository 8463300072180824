! The gradient, with the points that have no derivative counted.
! options: --mode reverse --monitor
! counts: 1
#include "gradient.F90"
