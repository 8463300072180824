C     Quotients that saturate in some iterations of a vectorised loop, and go straight into records of 7 values.
C@ subroutine: top(n, x, f, rate)
C@ var: integer n = 5
C@ var: double x(2, 5) = 0.7 1.3 0.4 0.9 1.1 0.8 0.6 0.5 1.2 1.4
C@ var: double f(7, 5)
C@ var: double rate(5) = 1 2 800 3 800
      subroutine top(n, x, f, rate)
      implicit double precision (a-h, o-z)
      dimension x(2, n), f(7, n), rate(n)
      do 10 i = 1, n
         a = x(1, i)
         b = x(2, i)
         e = exp(rate(i)*(1 + a*b))
         f(1, i) = (a - b)/(b + e)
         f(2, i) = sin(a)*b + b/a + sqrt(a*a + b)*(a - b)/(1 + a*b)
         f(3, i) = a*b/(1 + e)
   10 continue
      end
