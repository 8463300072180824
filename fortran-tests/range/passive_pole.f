C     Terms that saturate because a passive divisor, such as a time or a radius, is 0.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), r(3)
      data r /0, 1, 2/
      f(1) = 0
      f(2) = 0
      do 10 i = 1, 3
         eta = x(3)/sqrt(r(i))
         d = 1 + x(3)/r(i)
         f(1) = f(1) + atan(x(1)/r(i)) + x(1)*exp(-x(2)/r(i))
         f(2) = f(2) + tanh(x(2)/r(i)) + erfc(eta)
         f(2) = f(2) + x(1)/(1 + x(2)/r(i)) + x(2)/d
         f(1) = f(1) + erfc(x(2)/(2*sqrt(x(3)*r(i))))
         f(2) = f(2) + x(1)/(1 + (x(2)/(i - 1))**2)
   10 continue
      end
