! The same as `taylor-reverse`, in the classic scheme.
! options: --mode taylor-reverse --order 32 --width 1 --scheme statement
! counts: 8
#include "taylor-reverse.F90"
