C     Sizes, trip counts and offsets do not fit the kind of the bounds that they come from.
C@ adjoint: --checkpoint square
      subroutine top(x, f)
      double precision x(3), f(2), a(-120:120), b(12, 12), c(3)
      integer*1 l, u, s, n
      l = -120
      u = 120
      s = 60
      n = 12
      a = 1
      a(l:u:s) = a(u:l:-s)*x(1)
      a(l:u) = a(u:l:-1)*x(2) + x(3)
      c = x
      k = huge(k)
      f(1) = sum(a(l:u:s)**2) + sum(c(2:3:k)**2)
      b = x(1)
      call square(b, n, x)
      f(2) = b(n, n)*b(1, 1)
      end

      subroutine square(b, n, x)
      integer*1 n
      double precision b(n, n), x(3)
      b = b*b*x(2)
      end
