C     Overlapping sections, a scalar operand inside the target, WHERE,
C     and a strided section as an argument that is written.
C@ var: double f(6)
      subroutine top(x, f)
      double precision x(3), f(6)
      logical large(6)
      f = (/ x, x*x(1) /)
      f(2:6) = f(1:5)*f(2:6)
      f = f/f(3)
      f(6:1:-1) = f + 1
      large = f .gt. 1.7d0
      where (large)
         f = sqrt(f)
      elsewhere
         f = f*x(2)
      end where
      call running(f(1:5:2))
      end
      subroutine running(v)
      double precision v(3)
      v(2) = v(2)*v(1)
      v(3) = v(3)*v(2)
      end
