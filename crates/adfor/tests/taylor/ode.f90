! The solution of system.f is x(1) = a/(1 - a t), x(2) = b/(1 - a t) and z = z0*(1 - a t)**(-i).
program ode
  implicit none
  integer, parameter :: most = 30
  double precision, parameter :: b = -2.5d0, starts(3) = [0.75d0, 3d3, -1d-4]
  complex(kind(b)), parameter :: z0 = (0.5d0, 1.25d0), unit = (0, 1)
  complex(kind(b)) :: z, dz, turn(0:most)
  double precision :: a, x(2), f(2), c(5, 0:most), jac(5, 4, 0:most), exact(4, 0:most), slopes(4, 4, 0:most)
  integer :: calls, start, degree, k
  common /state/ z, dz, calls

  do start = 1, size(starts)
    a = starts(start)
    turn(0) = 1
    do k = 1, most
      turn(k) = turn(k - 1)*a*(unit + k - 1)/k
    end do
    do k = 0, most
      exact(:, k) = [a**(k + 1), b*a**k, parts(z0*turn(k))]
      slopes(:, 1, k) = [(k + 1)*a**k, k*b*a**(k - 1), parts(z0*turn(k)*k/a)]
      slopes(:, 2, k) = [0d0, a**k, 0d0, 0d0]
      slopes(:, 3, k) = [0d0, 0d0, parts(turn(k))]
      slopes(:, 4, k) = [0d0, 0d0, parts(unit*turn(k))]
    end do
    do degree = 0, most
      call reset()
      call system$ode(2, x, f, *10, degree, c, 5)
      error stop 'ode took the wrong return'
10    call check()
      call reset()
      call system$odejac(2, x, f, *20, degree, c, 5, jac, 5)
      error stop 'odejac took the wrong return'
20    call check()
      do k = 0, degree
        call expect([jac(:4, 1, k)], [slopes(:, 1, k)])
        call expect([jac(:4, 2:, k)], [slopes(:, 2:, k)])
      end do
      if (any(jac(5, :, :) /= 7) .or. any(jac(:, :, degree + 1:) /= 7)) error stop 'jac is overrun'
    end do
  end do

contains

  function parts(w)
    complex(kind(b)), intent(in) :: w
    double precision :: parts(2)
    parts = [w%re, w%im]
  end function

  subroutine reset()
    x = [a, b]
    z = z0
    calls = 0
    c = 7
    jac = 7
  end subroutine

  subroutine check()
    if (calls /= 1 .or. x(1) /= a**2 .or. any(f /= [a**2, a*b])) error stop 'the driver does not act as one call'
    do k = 0, degree
      call expect(c(1:1, k), exact(1:1, k))
      call expect(c(2:4, k), exact(2:, k))
    end do
    if (any(c(5, :) /= 7) .or. any(c(:, degree + 1:) /= 7)) error stop 'c is overrun'
  end subroutine

  subroutine expect(found, expected)
    double precision, intent(in) :: found(:), expected(:)
    if (.not. all(abs(found - expected) <= 1d-13*maxval(abs(expected)))) print *, a, degree, k, found - expected
  end subroutine

end program
