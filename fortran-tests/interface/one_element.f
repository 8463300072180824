C     Arrays that really have one element, or one column, need no --size.
C@ subroutine: top(n, x, y, f)
C@ var: integer n = 2
C@ var: double x(1) = 0.7
C@ var: double y(2,1) = 1.3 2.1
C@ var: double f(1) = 0.5
C@ indep: x, y
C@ dep: f, x
      subroutine top(n, x, y, f)
      integer n
      double precision x(1), y(n,1), f(1)
      do i = 1, n
         f(1) = f(1)*y(i,1)*x(1)
      end do
      call square(1, f)
      end
      subroutine square(m, v)
      double precision v(m)
      v = v*v
      end
