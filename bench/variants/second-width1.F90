! One second-order series, with no direction loops.
! options: --order 2 --width 1
! counts: 1
#include "second.F90"
