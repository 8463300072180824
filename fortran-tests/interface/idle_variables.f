C     The argument list follows the command line, though one independent
C     is unused, one dependent constant and one never written.
C@ subroutine: top(unused, x, f, fixed, kept)
C@ var: double unused(2) = 1 2
C@ var: double fixed
C@ var: double kept(2) = 5 6
C@ indep: x, unused
C@ dep: kept, f, fixed
C@ warning: `fixed` does not depend on the independents
      subroutine top(unused, x, f, fixed, kept)
      double precision unused(2), x(3), f(2), fixed, kept(2)
      fixed = 3
      f(2) = x(1)*x(3)*kept(1)
      end
