C     Reactions in cells of five values: a table of subscripts with gaps,
C     fields that are stored many times, and a kink.
C@ snapshot: on
C@ subroutine: top(n, x, f)
C@ var: integer n = 35
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), c(5,35), dc(5,35)
      do 20 i = 1, n
         do 10 k = 1, 5
            c(k,i) = x(mod(k, 3) + 1) + sin(x(1)*i)/4
   10    continue
   20 continue
      call cells(n, c, dc)
      f(1) = dc(1,1) + dc(2,32) + dc(3,33)
      f(2) = dc(4,n) + dc(5,7)
      end

      subroutine cells(n, c, dc)
      implicit double precision (a-h, o-z)
      dimension c(5,n), dc(5,n), made(3), with(3)
      integer with
      data made /2, 5, 2/, (with(k), k = 1, 3) /4, 0, 5/
      do 30 i = 1, n
         do 10 k = 1, 5
            dc(k,i) = 0
   10    continue
         do 20 k = 1, 3
            w = max(c(k,i), 0.125d0)/c(5,i)
            if (with(k) .gt. 0) w = w*c(with(k),i)
            dc(k,i) = dc(k,i) - w
            dc(made(k),i) = dc(made(k),i) + w
   20    continue
   30 continue
      end
