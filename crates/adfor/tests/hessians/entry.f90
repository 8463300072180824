! Three series of -x1/x2**3, through the name and argument list of ADIFOR Working Note 8.
program entry
  implicit none
  integer :: g$p$ = 3, ldg$x = 5, ldg$f = 5, xdim = 4
  REAL :: x(4) = [1, 2, 3, 4], g$x(5, 4) = 0, h$x(5, 4) = 0, f, g$f(5), h$f(5)

  g$x(1:2, 1) = 1
  g$x(2:3, 2) = 1
  call g$examp2$5(g$p$, x, g$x, h$x, ldg$x, xdim, f, g$f, h$f, ldg$f)
  print '(3f11.7)', f
  print '(3f11.7)', g$f(:3), h$f(:3) + 0
end program
