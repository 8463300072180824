C     The EXP that overflows stands in an earlier statement, an array,
C     another routine or COMMON, and a time loop overwrites it.
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(4)
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(4), e(20)
      common /rates/ rate
      do 10 i = 1, 20
         e(i) = exp((i - 10)**3*x(1)*x(2))
   10 continue
      f(1) = 0
      do 20 i = 1, 20
         f(1) = f(1) + x(3)/(1 + e(i))
   20 continue
      f(2) = x(1)*fermi(grow(600*x(2))) + fermi(grow(x(3)))
      call set(x(3))
      f(3) = x(2)*(1 + 1/rate)
      y = x(1)
      do 30 k = 1, 3
         d = 1 + y*exp(500*(k - 1)*x(2) + y)
         s = x(3)/d
         y = y + s*sin(y)
   30 continue
      f(4) = y
      end

      function grow(u)
      implicit double precision (a-h, o-z)
      grow = exp(u)
      end

      function fermi(e)
      implicit double precision (a-h, o-z)
      fermi = 1/(1 + e)
      end

      subroutine set(u)
      implicit double precision (a-h, o-z)
      common /rates/ rate
      rate = cosh(400*u)
      end
