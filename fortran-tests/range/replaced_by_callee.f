C     An infinite element is replaced, clipped or left out by another routine, or by a later loop.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), a(4), b(4), c(4), d(4), e(4)
      common /field/ u(4)
      do 10 i = 1, 4
         a(i) = x(1)/(i - 1)
         b(i) = x(2)/(i - 1)
         c(i) = x(3)/(4 - i)
         d(i) = exp(400*i*x(1))
         u(i) = x(2)/(i - 1)
   10 continue
      call axis(a)
      call axisu
      do 20 i = 1, 4
         call limit(b(i))
         d(i) = x(2)/(1 + d(i))
   20 continue
      do 30 k = 0, 1
      do 30 i = 1, 4
   30 e(i) = x(3)*i/k
      f(1) = total(c, 3)
      f(2) = 0
      do 40 i = 1, 4
         f(1) = f(1) + (a(i) + d(i))*x(2)/4
         f(2) = f(2) + (b(i) + u(i) + e(i))*x(1)/16
   40 continue
      end
      subroutine axis(a)
      double precision a(4)
      a(1) = a(2)
      end
      subroutine axisu
      double precision u
      common /field/ u(4)
      u(1) = u(2)
      end
      subroutine limit(b)
      double precision b
      if (b .gt. 5) b = 5
      end
      double precision function total(c, n)
      double precision c(n)
      total = 0
      do 10 i = 1, n
   10 total = total + c(i)
      end
