! The same as `forward`, from code that is written and tuned for each kernel, without adfor.
! tuned: FORWARD
! counts: 8 16
#include "forward.F90"
