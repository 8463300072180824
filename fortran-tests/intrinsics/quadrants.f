C     The piecewise intrinsics with each sign of each argument.
C@ var: double f(6,4)
      subroutine top(x, f)
      double precision x(3), f(6,4), a, b
      integer k
      do 10 k = 1, 4
         a = (-1)**k*x(2)*x(3)
         b = (-1)**((k-1)/2)*x(1)**2
         f(1,k) = atan2(a, b)
         f(2,k) = sign(a, b)
         f(3,k) = mod(a, b)
         f(4,k) = dim(a, b)
         f(5,k) = abs(a)*b
         f(6,k) = max(a, b, -1d0) + min(a, 0d0)*b
   10 continue
      end
