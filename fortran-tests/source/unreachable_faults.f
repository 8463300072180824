C     Faults, duplicates and unsupported constructs that the top cannot
C     reach do not stop the job.
C@ reading: parts/faults.for parts/modern.f90
C@ skip: print
C@ warning: any
      subroutine top(x, f)
      double precision x(3), f(2)
      f(1) = x(1)*x(2)
      f(2) = f(1)/x(3)
      end
