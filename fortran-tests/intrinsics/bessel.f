C     Bessel functions, with an order that is known only at run time.
C@ var: double f(12)
      subroutine top(x, f)
      double precision x(3), f(12), u
      integer n
      u = x(1)*x(3)
      f(1) = bessel_j0(u) + dbesj0(-x(2))
      f(2) = bessel_j1(u) + dbesj1(-x(2))
      f(3) = bessel_y0(u) + dbesy0(x(2))
      f(4) = bessel_y1(u) + dbesy1(x(2))
      do 10 n = 0, 2
         f(5+n) = bessel_jn(n, u) + dbesjn(n, x(2))
         f(8+n) = bessel_yn(n, u) + dbesyn(n, x(3))
   10 continue
C     J1(t)/t is 0/0 here, yet the functions are smooth.
      u = x(1) - 0.7d0
      f(11) = bessel_j1(u)
      f(12) = bessel_jn(2, u) + bessel_j0(u)
      end
