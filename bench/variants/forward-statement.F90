! First derivatives with one direction loop for each statement.
! options: --scheme statement
! counts: 1 8 16
#include "forward.F90"
