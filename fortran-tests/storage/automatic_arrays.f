C     Local arrays of run-time size, one of them empty. The size changes
C     after entry, and from call to call.
      subroutine top(x, f)
      double precision x(3), f(2)
      integer n
      n = 3
      call poly(n, x, f(1))
      call poly(n, x(2), f(2))
      end
      subroutine poly(n, x, s)
      integer n, i
      double precision x(n), s, p(0:n), rest(n-2)
      p(0) = 1
      do 10 i = 1, n
   10 p(i) = p(i-1)*x(i) + 1
      s = p(n)
      n = n - 1
      rest = p(2:n)
      s = s + sum(rest**2)
      end
