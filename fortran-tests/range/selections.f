C     Operands that are infinite or NaN, or whose derivatives are, and
C     that are not chosen.
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(8)
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(8), a(3), b(3)
      zero = 0
      t = x(1)/zero
      r = sqrt(x(1) - x(2))
      f(1) = x(3)*max(-exp(1100*x(1)), x(2)**2) + min(x(2), t)
      f(2) = x(1)*min(t*x(2), sin(x(3)), 4d0)
      f(3) = x(2) + dim(x(1), t) + sign(x(3), t)
      f(4) = merge(r, x(1)*x(2), x(1) .gt. x(2))
      f(5) = x(2)*max(atan(t), x(3)**2)
      do 10 i = 1, 3
         a(i) = x(i)/(i - 2)**2
   10 continue
      f(6) = minval(a)*x(2) + maxval(-a)
      b = x
      where (a .lt. 100) b = a*x
      f(7) = sum(b)
      f(8) = x(3)*capped(pole(x(2), zero), x(1))
      end

      function pole(a, b)
      implicit double precision (a-h, o-z)
      pole = a**2/b
      end

      function capped(a, b)
      implicit double precision (a-h, o-z)
      capped = b
      if (a .lt. b) capped = a
      end
