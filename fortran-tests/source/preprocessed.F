C     Macros from the command line and from a header found by -I.
C@ reading: -D ORDER=3 -I parts
C@ flags: -DORDER=3 -Iparts
#include "precision.h"
      subroutine top(x, f)
      FLOAT x(3), f(2)
#if ORDER > 2
      f(1) = SQUARE(x(1) + x(2))*x(3)**ORDER
#else
      f(1) = 0
#endif
#ifdef UNDEFINED
      this is not Fortran
#endif
      f(2) = SQUARE(f(1))
      end
