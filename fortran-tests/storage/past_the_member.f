C     A routine clears and fills a whole COMMON block through its first
C     member.
C@ bounds: off
C@ optimise: off
      subroutine top(x, f)
      double precision x(3), f(2), a, b, c
      common /state/ a(1), b, c(2)
      b = x(1)
      call fill(4, 0d0, a)
      f(1) = b + x(2)**2
      call fill(4, x(1)*x(3), a)
      f(2) = b*c(2)
      end
      subroutine fill(n, value, v)
      integer n, i
      double precision value, v(n)
      do 10 i = 1, n
   10 v(i) = i*value
      end
