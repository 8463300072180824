C     One element is infinite and unused, in a loop whose adjoint is
C     vectorised with its sum in lanes.
C@ precision: random
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(20), v(20)
      do 10 i = 1, 20
   10 u(i) = x(1)/(i - 6)
      t = x(2)*x(3)
      do 20 i = 1, 20
   20 v(i) = t*u(i)
      f(1) = v(5)*v(7)
      f(2) = v(20)*v(1)
      end
