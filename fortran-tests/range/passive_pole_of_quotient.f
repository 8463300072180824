C     A passive divisor is 0, and what it divides is a quotient by an active value, which has poles of its own.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      f(1) = 0
      f(2) = 0
      do 10 i = 1, 3
         t = i - 1
         u = x(1)/x(2)
         f(1) = f(1) + x(3)*atan(u/t)
         f(2) = f(2) + x(3)/(1 + u/t)
   10 continue
      end
