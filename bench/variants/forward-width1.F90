! One first derivative, with no direction loops.
! options: --width 1
! counts: 1
#include "forward.F90"
