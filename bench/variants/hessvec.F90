! The same as `hessvec-width1`, with room for the default number of directions.
! options: --mode reverse --order 2
! counts: 1
#include "hessvec-width1.F90"
