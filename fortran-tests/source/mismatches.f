C     Each of these calls would be refused within one file: a scalar for
C     an array, too short an array, reals for integers, and two calls of
C     a passive function that disagree.
C@ source: parts/mismatched.f
C@ source: parts/mismatched_caller.f
C@ skip: print
C@ bounds: off
      subroutine top(x, f)
      double precision x(3), f(2), s, w(4), first, c(2)
      data c /0.5d0, 2d0/
      s = x(1)*x(2)
      w(1) = x(3)*first(c)
      w(2) = s
      call square(2, w, w(3))
      call other(w, w(3), f)
      end
