! The same as `second-width1`, in the classic scheme.
! options: --order 2 --width 1 --scheme statement
! counts: 1
#include "second.F90"
