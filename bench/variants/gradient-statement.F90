! The same as `gradient`, in the classic scheme.
! options: --mode reverse --scheme statement
! counts: 1
#include "gradient.F90"
