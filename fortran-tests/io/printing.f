C     Output happens once and in order, from active and passive
C     routines. An implied loop leaves its counter changed.
      subroutine top(x, f)
      double precision x(3), f(2), square
      integer i
      i = 1
      f(1) = x(i)*x(2)
      write (*, 100) (i, x(i), i = 1, 2)
      f(2) = f(1)*square(x(i))
      call banner
      print '(a, 2f9.4)', ' result', f
  100 format (1x, 5hpoint, 2(i2, ':', f6.2))
      end
      double precision function square(a)
      double precision a
      square = a*a
      write (6, '(1x, f8.3)') square
      end
      subroutine banner
      print *, 'done'
      end
