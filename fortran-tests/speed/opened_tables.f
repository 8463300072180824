C     A routine with constant tables is inlined, twice. One that counts
C     its calls, and one that changes its table, must keep their state.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      f(1) = 0
      f(2) = 0
      do 10 i = 1, n
         f(1) = f(1) + gauss(x(1), x(2)*i/n)*gauss(x(3), x(1))/n
   10 continue
      do 20 i = 1, n
         f(2) = f(2) + tally(x(2))/n
   20 continue
      do 30 i = 1, n
         f(2) = f(2) + turn(x(3))/n
   30 continue
      end

      function gauss(a, b)
      implicit double precision (a-h, o-z)
      parameter (side = 0.25d0, last = 3)
      dimension at(3), w(3)
      data at /0.125d0, 0.5d0, 0.875d0/, w(1), w(last) /2*side/
      data w(2), scale /0.5d0, 2d0/
      gauss = 0
      do 10 k = 1, 3
         gauss = gauss + scale*w(k)*exp(-(a + (b - a)*at(k)))
   10 continue
      end

      function tally(a)
      implicit double precision (a-h, o-z)
      data calls /0d0/
      calls = calls + 1
      tally = a*a/calls
      end

      function turn(a)
      implicit double precision (a-h, o-z)
      dimension w(2)
      data w /1d0, 0.25d0/
      t = w(1)
      w(1) = w(2)
      w(2) = t
      turn = t*a*a
      end
