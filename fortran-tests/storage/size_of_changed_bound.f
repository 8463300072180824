C     Local arrays take their bounds from arguments whose own bounds the routines change.
C@ subroutine: top(m, x, f)
C@ var: integer m = 3
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
C@ adjoint: --checkpoint inner
      subroutine top(m, x, f)
      double precision x(m), f(2), t(size(x))
      double precision w(lbound(x, 1):ubound(x, 1))
      t = sin(x)
      w = t
      n = m
      m = 0
      do i = 1, size(x)
         t(i) = t(i)*x(i)*w(i)/size(f)
      end do
      call inner(n, t, f)
      f = t(1:2)*t(2:3)*f
      m = 3
      end
      subroutine inner(n, x, f)
      double precision x(n), f(2), t(size(x)), u(size(t) + 1)
      n = n - 1
      do i = 1, size(x)
         t(i) = x(i)**2*size(u)
         u(i) = t(i)
      end do
      f = t(size(t))*u(1)
      end
