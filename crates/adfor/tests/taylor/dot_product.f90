! The adjoint of each.f at degree 12 against forward coefficients. A change of degree 13 in x changes the series of f,
! up to degree 25, by exactly that of the derivative.
program dot_product_test
  implicit none
  integer, parameter :: degree = 12, room = 2*degree + 1, m = 60, n = 3
  double precision, parameter :: x = 0.625d0, b = 2.75d0, step = 2d0**100
  double precision :: t_x(2, room), t_f(2, room, m), f(m), slope(0:degree), weights(0:degree), expected(0:degree)
  double precision :: a_x, a_f(m), a_t_x(degree), a_t_f(degree, m), series(degree, m)
  integer :: i, j

  t_x = 0
  t_x(:, :3) = spread([0.25d0, 0.125d0, -0.0625d0], 1, 2)
  t_x(2, degree + 1) = step
  call t$each(2, room, n, b, x, t_x, 2, f, t_f, 2)
  weights = [(cos(1d0*j), j=0, degree)]
  do i = 1, m
    slope = (t_f(2, degree + 1:, i) - t_f(1, degree + 1:, i))/step
    expected = [(sum(weights(j:)*slope(:degree - j)), j=0, degree)]
    a_x = 0
    a_t_x = 0
    a_f = 0
    a_t_f = 0
    a_f(i) = weights(0)
    a_t_f(:, i) = weights(1:)
    call a$t$each(1, degree, n, b, x, a_x, t_x(1, :), a_t_x, 1, f, a_f, series, a_t_f, 1)
    if (.not. all(abs([a_x, a_t_x] - expected) <= 1d-12*sum(abs(slope)))) print *, i, [a_x, a_t_x] - expected
  end do
end program
