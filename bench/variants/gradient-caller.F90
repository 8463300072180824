! The same as `gradient`, with the kernel behind a top that only calls it.
! options: --mode reverse
! caller: yes
! counts: 1
#include "gradient.F90"
