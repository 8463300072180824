C     The routines, the BLOCK DATA and a main program lie in other
C     files, and share a COMMON block through INCLUDE.
C@ source: parts/springs.f
C@ source: parts/stiffness.f
C@ reading: parts/main.f
C@ skip: print
      subroutine top(x, f)
      double precision x(3), f(2), force
      include 'parts/springs.inc'
      call strain(x)
      f(1) = force(1)
      f(2) = force(nspr)*pull(1)
      end
