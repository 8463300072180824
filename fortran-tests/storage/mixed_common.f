C     A block holds active reals of two kinds between integers and
C     logicals, and another routine groups them differently.
C@ precision: single
      subroutine top(x, f)
      double precision x(3), f(2), d
      real r, s
      integer i, j
      logical on, off
      common /mixed/ d(2), i, j, on, off, r, s
      d(1) = x(1)*x(2)
      r = x(3)**2
      i = 2
      on = .true.
      call step
      f(1) = d(2)*j
      f(2) = s
      end
      subroutine step
      double precision a, b
      real v
      integer n
      logical flags
      common /mixed/ a, b, n(2), flags(2), v(2)
      if (flags(1)) b = a**n(1)*v(1)
      v(2) = v(1)/a
      n(2) = 3
      end
