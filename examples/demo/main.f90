! Prints the Jacobian of Mercury's position, and checks it against the closed form.
program main
  implicit none
  double precision :: a = 0.387098d0, e = 0.205630d0, m = 1
  double precision :: x, y, jac(2, 3), exact(2, 3)

  call orbit$jac(a, e, m, x, y, jac, 2)

  print '(/, a, 3(a, f8.6))', 'Mercury', ' at a = ', a, ', e = ', e, ', m = ', m
  print '(1x, 4a16)', 'value', 'd/da', 'd/de', 'd/dm'
  print '(a, 4f16.12)', 'x', x, jac(1, :)
  print '(a, 4f16.12)', 'y', y, jac(2, :)

  exact = closed_form()
  print '(a, es8.1)', 'Largest difference from the closed form:', maxval(abs(jac - exact))
  if (.not. all(abs(jac - exact) < 1d-14)) error stop 'the derivatives are wrong'

contains

  function closed_form() result(d)
    double precision :: d(2, 3), u, b
    double precision, external :: kepler
    u = kepler(e, m)
    b = sqrt(1 - e**2)
    d(:, 1) = [cos(u) - e, b*sin(u)]
    d(:, 3) = a*[-sin(u), b*cos(u)]/(1 - e*cos(u))
    d(:, 2) = sin(u)*d(:, 3) - a*[1d0, e*sin(u)/b]
  end function

end program
