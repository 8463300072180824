! The same as `gradient`, from code that is written and tuned for each kernel, without adfor.
! tuned: GRADIENT
! counts: 1
#include "gradient.F90"
