! Compares the coefficients of each.f with Cauchy's integrals of closed forms, in quadruple precision. Each error is
! relative to the largest of the coefficient and its neighbours. Degrees 1 and 2 must also be those of g$ and h$.
program intrinsics
  implicit none
  integer, parameter :: q = selected_real_kind(30), degree = 20, m = 60, entire = 14, n = 3, points = 96
  double precision, parameter :: x = 0.625d0, b = 2.75d0
  ! A straight line, and a curve.
  double precision, parameter :: path(2, 3) = reshape([1d0, 0.75d0, 0d0, 0.5d0, 0d0, -0.25d0], [2, 3])
  real(q), parameter :: pi = acos(-1.0_q), euler = 0.577215664901532860606512090082402431_q
  complex(q), parameter :: unit = (0, 1)
  double precision :: t_x(2, degree), t_f(2, degree, m), f(m), g_f(2, m), h_f(2, m), error
  complex(q) :: samples(points), roots(points)
  real(q) :: radius, exact(0:degree + 1)
  integer :: i, j, k, row

  t_x = 0
  t_x(:, :3) = path
  call t$each(2, degree, n, b, x, t_x, 2, f, t_f, 2)
  call g$each(2, n, b, x, path, 2, f, g_f, 2)
  if (.not. all(abs(t_f(:, 1, :) - g_f) <= 1d-14*abs(g_f))) error stop 'degree 1 differs from g$'
  call h$each(2, n, b, x, path, 2*path(:, 2), 2, f, g_f, h_f, 2)
  if (.not. all(abs(2*t_f(:, 2, :) - h_f) <= 1d-13*abs(h_f))) error stop 'degree 2 differs from h$'

  roots = [(exp(2*pi*unit*j/points), j=1, points)]
  do i = 1, m
    do row = 1, 2
      radius = merge(0.8_q, 0.15_q, i <= entire .or. any(i == [39, 40, 58, 59]))
      samples = [(formula(i, x + sum(path(row, :)*(radius*roots(j))**[1, 2, 3])), j=1, points)]
      exact = [(real(sum(samples/roots**k))/points/radius**k, k=0, degree + 1)]
      error = maxval([(abs(t_f(row, k, i) - exact(k))/maxval(abs(exact(k - 1:k + 1))), k=1, degree)])
      if (.not. (error <= 1d-12 .and. all(t_f(row, :, i) == t_f(row, :, i)))) print '(2i3, es9.1)', i, row, error
    end do
  end do

contains

  complex(q) function formula(i, x) result(f)
    integer, intent(in) :: i
    complex(q), intent(in) :: x
    complex(q) :: y, z(2)
    y = 1 + x*x
    ! Off the real axis, the conjugate of z continues as z(2).
    z = x + [unit, -unit]*y/4
    select case (i)
    case (1); f = exp(x)
    case (2); f = sin(x)
    case (3); f = cos(x)
    case (4); f = sinh(x)
    case (5); f = cosh(x)
    case (6); f = error_function(x)
    case (7); f = 1 - error_function(x)
    case (8); f = exp(x*x)*(1 - error_function(x))
    case (9); f = bessel(0, x, .false.)
    case (10); f = bessel(1, x, .false.)
    case (11); f = bessel(n, x, .false.)
    case (12); f = exp(x*log(real(b, q)))
    case (13); f = sin(2*x)/2 - cos(x)
    case (14); f = exp(x)*sin(2*x)
    case (15); f = log(x)
    case (16); f = log(x)/log(10.0_q)
    case (17); f = sqrt(x)
    case (18); f = 1/x
    case (19); f = tan(x)
    case (20); f = tanh(x)
    case (21); f = asin(x)
    case (22); f = acos(x)
    case (23); f = atan(x)
    case (24); f = asinh(x)
    case (25); f = acosh(1 + x)
    case (26); f = atanh(x)
    case (27); f = atan(x/y)
    case (28); f = sqrt(x*x + y*y)
    case (29); f = exp(stirling(x))
    case (30); f = stirling(x)
    case (31); f = bessel(0, x, .true.)
    case (32); f = bessel(1, x, .true.)
    case (33); f = bessel(n, x, .true.)
    case (34); f = x*sqrt(x)
    case (35); f = exp(b*log(x))
    case (36); f = exp(x*log(x))
    case (37); f = 1/x**n
    case (38); f = 1/x**2
    case (39, 40); f = y**12
    case (41); f = y**36
    case (42); f = y/(2 - x)
    case (43); f = 1/x - log(x)
    case (44); f = 2/x + log(x) - x
    case (45); f = 2/x - 5*x + 2
    case (46); f = 1/x
    case (47); f = sqrt(z(1)*z(2))
    case (48); f = (z(2)/z(1) + z(1)/z(2))/2
    case (49); f = sum(log(z))/2
    case (50); f = imaginary(sqrt(z))
    case (51); f = imaginary(z**z)
    case (52); f = sum(1/z**n)/2
    case (53); f = sum(cos(z)/z)/2
    case (54); f = imaginary(tanh(z))
    case (55); f = imaginary(asin(z))
    case (56); f = sum(atan(z))/2
    case (57); f = 1/tan(x)
    case (58); f = sin(pi/3*x)
    case (59); f = cos(pi/3*x)
    case (60); f = tan(pi/3*x)
    end select
  end function

  complex(q) function imaginary(pair)
    complex(q), intent(in) :: pair(2)
    imaginary = (pair(1) - pair(2))/(2*unit)
  end function

  complex(q) function error_function(x) result(f)
    complex(q), intent(in) :: x
    complex(q) :: term
    integer :: k
    term = 2*x/sqrt(pi)
    f = term
    do k = 1, 80
      term = -term*x*x/k
      f = f + term/(2*k + 1)
    end do
  end function

  ! The ascending series of J, or of Y.
  complex(q) function bessel(order, x, second) result(f)
    integer, intent(in) :: order
    complex(q), intent(in) :: x
    logical, intent(in) :: second
    complex(q) :: term, factor
    integer :: k
    term = (x/2)**order/gamma(order + 1.0_q)
    factor = 2*(log(x/2) + euler) - sum([(1.0_q/k, k=1, order)])
    f = 0
    do k = 1, 30
      f = f + merge(term*factor/pi, term, second)
      term = -term*x*x/(4*k*(k + order))
      factor = factor - 1.0_q/k - 1.0_q/(k + order)
    end do
    if (second) f = f - sum([(gamma(real(order - k, q))/gamma(k + 1.0_q)*(x/2)**(2*k - order), k=0, order - 1)])/pi
  end function

  ! The logarithm of the gamma function. The terms left out are constant to 1e-20, and far smoother than it.
  complex(q) function stirling(x) result(f)
    complex(q), intent(in) :: x
    integer, parameter :: shift = 80
    integer :: k
    associate (w => x + shift)
      f = (w - 0.5_q)*log(w) - w + log(2*pi)/2 + 1/(12*w) - 1/(360*w**3) + 1/(1260*w**5) - 1/(1680*w**7)
    end associate
    f = f - sum([(log(x + k), k=0, shift - 1)])
  end function

end program
