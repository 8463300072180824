C     The n-th derivative of the digamma function, at any x but a pole.
C     Past n = 170 its factor n! overflows.
      double precision function psi(n, x)
      integer n, j, k
      double precision x, y, pi, fact, near, term, c, bern(10)
      double precision poly(0:172)
      parameter (pi = 3.14159265358979323846d0)
C     The Bernoulli numbers B2, B4, ..., B20.
      data bern /0.166666666666666667d0, -0.0333333333333333333d0,
     &   0.0238095238095238095d0, -0.0333333333333333333d0,
     &   0.0757575757575757576d0, -0.253113553113553114d0,
     &   1.16666666666666667d0, -7.09215686274509804d0,
     &   54.9711779448621554d0, -529.124242424242424d0/
      fact = 1
      do 10 k = 2, n
         fact = fact*k
   10 continue
C     Step up to where the asymptotic series is accurate.
      y = x
      if (x .lt. 0) y = 1 - x
      near = 0
   20 if (y .lt. 15 + n) then
         near = near + (1/y)**(n + 1)
         y = y + 1
         go to 20
      end if
      if (n .eq. 0) then
         psi = -log(y)
      else
         psi = (1/y)**n/n
      end if
      psi = psi + (1/y)**(n + 1)/2
      term = (1/y)**(n + 2)*(n + 1)/2
      do 30 k = 1, 10
         psi = psi + bern(k)*term
         term = term*(2*k + n)*(2*k + n + 1)/((2*k + 1)*(2*k + 2))/y/y
   30 continue
      psi = -fact*(psi + near)
      if (x .ge. 0) then
         if (mod(n, 2) .eq. 1) psi = -psi
         return
      end if
C     Reflect. The n-th derivative of cot is a polynomial in cot.
      do 40 k = 0, n + 2
         poly(k) = 0
   40 continue
      poly(1) = 1
      do 60 j = 1, n
         term = 0
         do 50 k = 0, j + 1
            c = k*poly(k)
            poly(k) = -(term + (k + 1)*poly(k + 1))
            term = c
   50    continue
   60 continue
      c = 1/tan(pi*(x - anint(x)))
      term = 0
      do 70 k = n + 1, 0, -1
         term = term*c + poly(k)
   70 continue
      psi = psi - pi**(n + 1)*term
      end
