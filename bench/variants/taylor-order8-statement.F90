! The same as `taylor-order8`, in the classic scheme.
! options: --mode taylor --order 8 --width 1 --scheme statement
! counts: 8
#include "taylor-order8.F90"
