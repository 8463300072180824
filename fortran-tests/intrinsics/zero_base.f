C     Integer powers of zero are smooth, whatever the exponent.
C@ var: double x(2) = 0 1.3
C@ var: double f(7)
      subroutine top(x, f)
      double precision x(2), f(7), u
      integer k
      u = x(1)*x(2)
      do 10 k = 0, 4
   10 f(k+1) = u**k
      f(6) = u**1 + u**2 + u**3
      f(7) = u**0*x(2)
      end
