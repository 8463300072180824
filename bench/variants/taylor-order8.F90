! Taylor coefficients along one direction, with no room to spare. The count is the degree.
! options: --mode taylor --order 8 --width 1
! counts: 8
#define ORDER 8
#include "taylor.F90"
