C     Elements that are infinite or NaN, and are skipped, overwritten,
C     or left unread by another routine.
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(14)
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(14), a(9), b(9), c(3,3), d(9), e(9), g(9)
      common /table/ h(9)
      do 10 i = 1, 9
         t = x(1)/(i - 5)
         a(i) = t*x(2)
         b(i) = a(i)**2
         d(i) = sqrt(x(3)*i - 4)
         g(i) = x(2)/(9 - i)
         f(i) = x(3)/(i - 1)
   10 continue
      f(1) = x(1)
      f(10) = sum(b(1:4)) + sum(b(6:9))
      do 20 j = 1, 3
         do 20 i = 1, 3
            c(i,j) = x(i)/(x(i) - x(j))
   20 continue
      f(11) = 0
      do 30 j = 1, 3
         do 30 i = 1, 3
            if (i .eq. j) go to 30
            f(11) = f(11) + c(i,j)*x(j)
   30 continue
      f(12) = 0
      do 40 i = 1, 9
         if (i .gt. 1) f(12) = f(12) + d(i)
   40 continue
      call fill(9, x(2), e)
      f(13) = total(8, e(2)) + total(8, g) + h(2)
      call both(x(1), x(2), p, q)
      f(14) = p
      if (x(1) .gt. 1) f(14) = q
      end

      subroutine fill(n, u, e)
      implicit double precision (a-h, o-z)
      dimension e(n)
      common /table/ h(9)
      do 10 i = 1, n
         e(i) = u/(i - 1)
         h(i) = u**2/(i - 1)
   10 continue
      end

      function total(n, e)
      implicit double precision (a-h, o-z)
      dimension e(n)
      total = 0
      do 10 i = 1, n
         total = total + sin(e(i))
   10 continue
      end

      subroutine both(a, b, p, q)
      implicit double precision (a-h, o-z)
      p = a*b
      q = exp(1000*b)*a
      end
