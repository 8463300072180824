C     An output list calls a function that changes an active variable.
      subroutine top(x, f)
      double precision x(3), f(2), s, grow
      integer i
      s = x(1)
      write (*, '(2f9.4)') (grow(s, x(i)), i = 2, 3)
      f(1) = s
      f(2) = s*x(1)
      end
      double precision function grow(s, a)
      double precision s, a
      s = s*a
      grow = s
      end
