C     Each smooth intrinsic, and powers whose exponents are known only
C     at run time. The reference is `formula` in intrinsics.f90.
      subroutine each(n, b, x, f)
      integer n
      double precision b, x, f(60), y
      double complex z
      y = 1 + x*x
      z = dcmplx(x, y/4)
      f(1) = exp(x)
      f(2) = sin(x)
      f(3) = cos(x)
      f(4) = sinh(x)
      f(5) = cosh(x)
      f(6) = erf(x)
      f(7) = erfc(x)
      f(8) = erfc_scaled(x)
      f(9) = bessel_j0(x)
      f(10) = bessel_j1(x)
      f(11) = bessel_jn(n, x)
      f(12) = b**x
      f(13) = sin(x)*cos(x) - cos(x)
      f(14) = dimag(exp(dcmplx(x, 2*x)))
      f(15) = log(x)
      f(16) = log10(x)
      f(17) = sqrt(x)
      f(18) = 1/x
      f(19) = tan(x)
      f(20) = tanh(x)
      f(21) = asin(x)
      f(22) = acos(x)
      f(23) = atan(x)
      f(24) = asinh(x)
      f(25) = acosh(1 + x)
      f(26) = atanh(x)
      f(27) = atan2(x, y)
      f(28) = hypot(x, y)
      f(29) = gamma(x)
      f(30) = log_gamma(x)
      f(31) = bessel_y0(x)
      f(32) = bessel_y1(x)
      f(33) = bessel_yn(n, x)
      f(34) = x**1.5d0
      f(35) = x**b
      f(36) = x**x
      f(37) = x**(-n)
      f(38) = x**(-2)
      f(39) = y**12
      f(40) = y**(4*n)
      f(41) = y**(12*n)
      f(42) = y/(2 - x)
      f(43) = abs(-1/x) + sign(log(x), y)
      f(44) = max(1/x, y) + min(log(x), x, y) + dim(1/x, x)
      f(45) = mod(1/x, x) - modulo(-1/x, x) + aint(1/x) + anint(y)
      f(46) = merge(1/x, y, n .gt. 0)
      f(47) = abs(z)
      f(48) = dble(conjg(z)/z)
      f(49) = dble(log(z))
      f(50) = dimag(sqrt(z))
      f(51) = dimag(z**z)
      f(52) = dble(z**(-n))
      f(53) = dble(cos(z)/z)
      f(54) = dimag(tanh(z))
      f(55) = dimag(asin(z))
      f(56) = dble(atan(z))
      f(57) = cotan(x)
      f(58) = sind(60*x)
      f(59) = cosd(60*x)
      f(60) = tand(60*x)
      end
