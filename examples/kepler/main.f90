! Follows a Kepler orbit for 100 periods with its Taylor series, and fails if the energy drifts by more than 1e-12.
program taylor_integrator
  implicit none
  integer, parameter :: degree = 20, orbits = 100
  double precision, parameter :: eccentricity = 0.6d0, tolerance = 1d-17, period = 2*acos(-1d0)
  double precision :: start(4), y(4), f(4), c(4, 0:degree), left, h, drift
  integer :: orbit, steps, k

  start = [1 - eccentricity, 0d0, 0d0, sqrt((1 + eccentricity)/(1 - eccentricity))]
  y = start
  steps = 0
  drift = 0
  do orbit = 1, orbits
    left = period
    do while (left > 0)
      call kepler$ode(y, f, degree, c, 4)
      ! The step makes each of the last two terms as small as the tolerance; one alone may vanish by symmetry.
      h = min(left, minval([((tolerance/maxval(abs(c(:, k))))**(1d0/k), k=degree - 1, degree)]))
      y = c(:, degree)
      do k = degree - 1, 0, -1
        y = c(:, k) + h*y
      end do
      left = left - h
      steps = steps + 1
      drift = max(drift, abs(energy(y)/energy(start) - 1))
    end do
  end do

  print '(i0, a, i0, a, i0)', orbits, ' orbits in ', steps, ' steps of degree ', degree
  print '(a, es8.1)', 'largest relative change of the energy:', drift
  print '(a, es8.1)', 'distance from the starting point:     ', norm2(y(:2) - start(:2))
  if (.not. (drift <= 1d-12 .and. norm2(y - start) <= 1d-9)) error stop 'the orbit has drifted'

contains

  double precision function energy(y)
    double precision, intent(in) :: y(4)
    energy = sum(y(3:)**2)/2 - 1/norm2(y(:2))
  end function

end program
