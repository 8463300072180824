C     A buffer is written before it is read, but a shorter second call
C     leaves part of what the first put there.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), y(3), w(3)
      common /comm/ buf(10)
      do 10 i = 1, 3
        y(i) = x(i)**2
   10 w(i) = i
      call turn(3, y)
      call turn(2, w)
      f(1) = y(1)*w(1) + y(3)*w(2)
      f(2) = buf(3)*buf(1) + buf(2)*x(1)
      end

      subroutine turn(n, v)
      implicit double precision (a-h, o-z)
      dimension v(n)
      common /comm/ buf(10)
      do 10 i = 1, n
   10 buf(i) = v(i)
      do 20 i = 1, n
   20 v(i) = buf(n+1-i)
      end
