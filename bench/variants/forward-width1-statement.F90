! The same as `forward-width1`, in the classic scheme.
! options: --width 1 --scheme statement
! counts: 1
#include "forward.F90"
