! The tables are constants here, so the loops over the reactions unroll and their subscripts vanish.
#ifdef FORWARD
subroutine derivative(p, n, x, g_x, ldx, f, g_f, ldf)
  implicit none
  integer :: p, n, ldx, ldf, d
  double precision :: g_x(ldx, 7, n), g_f(ldf, 7, n), g_w
#elif defined GRADIENT
subroutine derivative(n, x, a_x, f, a_f)
  implicit none
  integer :: n
  double precision :: a_x(7, n), a_f(7, n), a_w
#endif
  integer, parameter :: nr = 12
  double precision, parameter :: a(nr) = [3d0, 1d0, 4d0, 1.5d0, 5d0, 9d0, 2d0, 6d0, 5.5d0, 3.5d0, 8d0, 7d0]
  double precision, parameter :: e(nr) = [2d0, 7d0, 1d0, 8d0, 2.5d0, 8.5d0, 1.5d0, 3d0, 4d0, 5d0, 9d0, 4.5d0]
  double precision, parameter :: heat(nr) = [spread(1.5d0, 1, 4), spread(-0.5d0, 1, 4), spread(2d0, 1, 4)]
  integer, parameter :: in1(nr) = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6], in2(nr) = [2, 0, 3, 5, 0, 6, 1, 5, 0, 3, 1, 0]
  integer, parameter :: made(nr) = [3, 4, 5, 6, 1, 2, 6, 2, 4, 1, 5, 3]
  integer :: i, k
  double precision :: x(7, n), f(7, n), over_t, root, w, rate(nr), by_first(nr), by_second(nr), by_t(nr), total(0:7), c(0:6)

  do i = 1, n
    over_t = 1/x(7, i)
    root = sqrt(x(7, i))
    !GCC$ vector
    do k = 1, nr
      rate(k) = a(k)*root*exp(-e(k)*over_t)
      by_t(k) = (0.5d0 + e(k)*over_t)*over_t
    end do
    c = [1d0, x(:6, i)]
    total = 0
    !GCC$ unroll 12
    do k = 1, nr
      by_first(k) = rate(k)*c(in2(k))
      by_second(k) = rate(k)*c(in1(k))
      w = by_first(k)*c(in1(k))
      by_t(k) = by_t(k)*w
      call react(k, w)
    end do
    f(:, i) = total(1:)
#ifdef FORWARD
    !GCC$ ivdep
    !GCC$ vector
    do d = 1, p
      total = 0
      !GCC$ unroll 12
      do k = 1, nr
        g_w = by_first(k)*g_x(d, in1(k), i) + by_t(k)*g_x(d, 7, i)
        if (in2(k) > 0) g_w = g_w + by_second(k)*g_x(d, max(in2(k), 1), i)
        call react(k, g_w)
      end do
      g_f(d, :, i) = total(1:)
    end do
#else
    c = [0d0, a_f(:6, i)]
    total = 0
    !GCC$ unroll 12
    do k = 1, nr
      a_w = c(made(k)) - c(in1(k)) - c(in2(k)) + heat(k)*a_f(7, i)
      total(in1(k)) = total(in1(k)) + by_first(k)*a_w
      total(in2(k)) = total(in2(k)) + by_second(k)*a_w
      total(7) = total(7) + by_t(k)*a_w
    end do
    a_x(:, i) = a_x(:, i) + total(1:)
#endif
  end do

contains

  subroutine react(k, amount)
    integer, value :: k
    double precision, value :: amount
    total(in1(k)) = total(in1(k)) - amount
    total(in2(k)) = total(in2(k)) - amount
    total(made(k)) = total(made(k)) + amount
    total(7) = total(7) + heat(k)*amount
  end subroutine

end subroutine
