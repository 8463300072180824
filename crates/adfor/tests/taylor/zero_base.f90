! Whole powers of a series that starts at zero, or near it, against repeated products.
program zero_base
  implicit none
  integer, parameter :: degree = 20
  double precision, parameter :: bases(4) = [0d0, 1d-200, 1d-5, -1d-3]
  double precision :: u(0:degree), exact(0:degree, 0:40), t_x(degree, 2), t_f(degree, 8), f(8)
  integer :: base, n, i, k, exponents(8)

  do base = 1, size(bases)
    u = [bases(base), (1d0/k, k=1, degree)]
    exact = 0
    exact(0, 0) = 1
    do n = 1, 40
      exact(:, n) = [(sum(u(:k)*exact(k:0:-1, n - 1)), k=0, degree)]
    end do
    t_x(:, 1) = u(1:)
    t_x(:, 2) = 0
    do n = 0, 40
      call t$powers(1, degree, n, dble(n), [u(0), dble(n)], t_x, 1, f, t_f, 1)
      exponents = [n, n, n, n, 6, 6, 6, 7]
      do i = 1, 8
        ! By an active exponent, the coefficients near a zero base overflow.
        if (i == 3 .and. base == 2) cycle
        associate (expected => exact(1:, exponents(i)))
          if (.not. all(abs(t_f(:, i) - expected) <= 1d-13*abs(expected) + 1d-190)) print *, u(0), n, i
        end associate
      end do
    end do
  end do
end program
