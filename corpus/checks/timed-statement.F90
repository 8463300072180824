! The same timing, with one direction loop for each statement.
! options: --mode forward --scheme statement
#include "timed-forward.F90"
