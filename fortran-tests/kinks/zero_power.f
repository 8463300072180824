C     A real power of zero keeps each derivative that is bounded, and
C     gives 0 for the others.
C@ var: double x(2) = 0 2
C@ var: double f(6)
C@ jacobian: 0 0
C@ jacobian: 1 0
C@ jacobian: 0 0
C@ jacobian: 0 0
C@ jacobian: 0 0
C@ jacobian: 0 1
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
C@ hessian: 2 0 0 0
C@ hessian: 2 0 0 0
C@ hessian: 0 0 0 0
      subroutine top(x, f)
      double precision x(2), f(6), b
      integer k
      do 10 k = 1, 4
         b = 0.5d0*k
         f(k) = x(1)**b
   10 continue
      f(5) = x(1)**x(2)
      f(6) = 0d0**x(2) + x(1)**0d0*x(2)
      end
