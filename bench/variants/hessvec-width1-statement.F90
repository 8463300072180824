! The same as `hessvec-width1`, in the classic scheme.
! options: --mode reverse --order 2 --width 1 --scheme statement
! counts: 1
#include "hessvec-width1.F90"
