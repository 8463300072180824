C     Activity moves one variable further in each pass of a loop, and
C     through routines that call each other.
      subroutine top(x, f)
      double precision x(3), f(2), a, b, c, d
      integer i
      a = 1
      b = 2
      c = 3
      do 10 i = 1, 4
         d = c*0.5d0
         c = sin(b)
         b = a*a
         a = x(1)*x(2)
   10 continue
      f(1) = d
      call even(3, x(3), 1.5d0, 0.5d0, f(2))
      end
      recursive subroutine even(n, p, q, r, s)
      integer n
      double precision p, q, r, s
      call odd(n, q, r, p*q, s)
      end
      recursive subroutine odd(n, p, q, r, s)
      integer n
      double precision p, q, r, s
      s = p*p
      if (n .gt. 1) call even(n - 1, p, q, r, s)
      s = s*q
      end
