! Second-order series with a local Hessian and a direction loop for each statement.
! options: --order 2 --scheme statement
! counts: 1 8 16
#include "second.F90"
