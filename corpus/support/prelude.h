#include "point.F90"
#include "cases.F90"
#ifndef BEFORE_CALL
#define BEFORE_CALL
#endif
#ifndef AFTER_CALL
#define AFTER_CALL
#endif
#include "original.F90"
