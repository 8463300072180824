C     A long run with few inputs, whose sources are overwritten between
C     the steps that preaccumulation would join.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), y(2)
      y(1) = x(1)*x(2)
      y(2) = x(3)
      k = 1
      a = sin(y(k))
      b = a*a + 1
      y(1) = y(2)*b
      c = 2*a - b
      d = c/b
      if (d .lt. 3) c = c*y(1)
      e = d*d
      k = 2
      y(k) = e + c
      e = e*y(1)
      f(1) = e/(1 + y(2)**2)
      f(2) = cos(e) + a
      end
