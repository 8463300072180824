! The series form of a sparse Hessian, for a sum of many terms: its values, and the sweeps that it takes.
program series
  use checks
  use clock
  implicit none
  integer, parameter :: n = 300, in_a_sweep = 16
  integer :: row(3*n), col(3*n), star(n), i, nnz, nstar, info, usual
  double precision :: x(n), f(n - 2), w(n - 2), s

  x = [(1 + sin(1d0*i)/2, i=1, n)]
  w = [(2 + cos(1d0*i), i=1, n - 2)]
  s = 1
  call terms$hespat(n, .false., s, x, f, size(row), nnz, row, col, info)
  call adfor_color_hessian(n, nnz, row, col, star, nstar)
  usual = (n + count(row(:nnz) /= col(:nnz)))/in_a_sweep

  ! Four colours make at most ten series, and one more sweep finds the terms' independents.
  call expect(sweeps([(1 + mod(i, 3), i=1, n - 1), 4], 4) == 2, 'series follow the colours')
  call expect(sweeps([(1 + mod(i, 20), i=1, n - 1), 21], 21) == 5, 'the colours are those of the caller')
  call expect(sweeps(star, nstar) == 2, 'a star colouring will do')
  call expect(sweeps([(1 + mod(i, 2), i=1, n - 1), 3], 3) == 2, 'colours that mix independents are replaced')
  call expect(sweeps([(i - 7, i=1, n)], 4) == 2, 'colours out of range are replaced')
  call expect(sweeps([0], 1) == 2, 'a single colour is not read')
  call expect(sweeps([0], 0) >= usual, 'no colours leave a series for each entry')
  call expect(sweeps(star, nstar, dense=.true.) >= usual, 'a dense term does so too')
  nnz = nnz - n/2
  call expect(sweeps(star, nstar) == 2, 'a part of the pattern will do')
  nnz = nnz + n/2
  x = 1d6*x
  call expect(sweeps(star, nstar) > 2, 'entries that a diagonal dwarfs get a second try')

contains

  integer function sweeps(color, ncolor, dense)
    integer, intent(in) :: color(:), ncolor
    logical, intent(in), optional :: dense
    double precision :: grad(n), val(nnz), slope(n), plain(n - 2), exact
    integer :: i, j, k

    s = 1.5d0
    call terms(n, present(dense), s, x, plain)
    s = 1.5d0
    ticks = 0
    call terms$sphess(n, present(dense), s, x, f, w, grad, nnz, row, col, color, ncolor, val)
    sweeps = ticks
    call expect(s == 3 .and. all(abs(f - plain) <= 1d-14*abs(plain)), 'the driver acts as one call')
    slope = merge(w(n - 2), 0d0, present(dense))
    do i = 1, n - 3
      slope([i, i + 1, i + 2, n]) = slope([i, i + 1, i + 2, n]) + w(i)*[9*x(i)**2*x(i + 1) + x(n), 3*x(i)**3, 1d0, x(i)]
    end do
    call expect(all(abs(grad - slope) <= 1d-13*abs(slope)), 'the gradient')
    do k = 1, nnz
      i = row(k)
      j = col(k)
      exact = w(j)
      if (i == j) exact = w(j)*18*x(j)*x(j + 1)
      if (i == j + 1) exact = w(j)*9*x(j)**2
      call expect(abs(val(k) - exact) <= 1d-11*abs(exact), 'an entry of the Hessian')
    end do
  end function

end program
