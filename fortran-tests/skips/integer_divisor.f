C     The test for zero also keeps an integer division from a zero divisor.
C@ skip: nested
      subroutine top(x, f)
      double precision x(3), f(2), a(3)
      integer m(3)
      data m /2, 0, 3/
      a(1) = x(1)
      a(2) = 0
      a(3) = x(1) - 0.7d0
      f(1) = x(2)
      f(2) = x(3)
      do 10 i = 1, 3
         if (a(i) .ne. 0) f(1) = f(1) + a(i)*(6/m(i))
         if (a(i) .ne. 0) f(2) = f(2) + a(i)*mod(7, m(i))
   10 continue
      end
