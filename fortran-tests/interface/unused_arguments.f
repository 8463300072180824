C     The top only hands on arguments that a callee has no use for.
C@ subroutine: top(n, 'label', w, x, f)
C@ var: integer n = 2
C@ var: double w(2) = 1 2
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, label, w, x, f)
      integer n
      character*(*) label
      double precision w(0:n-1), x(3), f(2)
      call inner(n, label, w, x, f)
      end
      subroutine inner(n, label, w, x, f)
      integer n
      character*(*) label
      double precision w(n), x(3), f(2)
      f(1) = x(1)*x(2)
      f(2) = sin(x(3)*f(1))
      end
