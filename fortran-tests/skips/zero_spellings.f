C     Other ways to write that a factor is not zero.
C@ skip: nested
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      parameter (zero = 0d0)
      data nought /0/, small /1d-30/
      a = x(1) - 0.7d0
      f(1) = x(2)
      f(2) = x(3)
      if (abs(a) .gt. zero) f(1) = f(1) + a*x(3)
      if (nought .lt. abs(a)) f(2) = f(2) + a*x(2)
      if (abs(a) .ge. small) f(1) = f(1) - a/x(2)
      if (a*a .gt. 0) f(2) = f(2) + a*x(3)**2
      if (a .gt. 0 .or. a .lt. 0) f(1) = f(1) + 2*a
      t = abs(a)
      if (t .gt. 0) f(2) = f(2) - a*x(1)
      if (abs(a)) 20, 20, 10
   10 f(1) = f(1) + a*x(1)*x(2)
   20 if (abs(a) .lt. tiny(a)) return
      f(2) = f(2) + 3*a
      end
