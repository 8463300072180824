C     NORM2 of sections whose size is known only at run time, in a loop
C     that takes them from ordinary magnitudes to huge ones.
      subroutine top(x, f)
      double precision x(3), f(2), s, a(3)
      f = 0
      s = 1
      do n = 1, 3
        a = s*sin(x)
        f(1) = f(1) + norm2(a(4-n:3))/s
        f(2) = f(2) + norm2((/norm2(a(1:n)), s*x(n)/))/s
        s = s*1d70
      end do
      end
