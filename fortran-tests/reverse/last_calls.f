C     The last calls take both sweeps at once. They share an input and a
C     scratch array, and one overwrites what an earlier statement read.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), y(3)
      do 10 i = 1, 3
   10 y(i) = sin(x(i))*x(1)
      t = y(2)*y(3)
      call bonds(y, e1)
      call angles(x, e2)
      e3 = spoil(y)
      f(1) = e1 - 2*e2 + t
      f(2) = e3 + e2
      end

      subroutine bonds(x, e)
      implicit double precision (a-h, o-z)
      dimension x(3)
      common /work/ w(3)
      e = 1
      do 10 i = 1, 3
        w(i) = x(i)**2
   10 e = e*(1 + w(i))
      end

      subroutine angles(x, e)
      implicit double precision (a-h, o-z)
      dimension x(3)
      common /work/ w(3)
      e = 0
      do 10 i = 1, 3
        w(i) = cos(x(i))
   10 e = e + w(i)*x(1)
      end

      double precision function spoil(y)
      double precision y(3)
      do 10 i = 2, 3
   10 y(i) = y(i)*y(i-1)
      spoil = y(3)**2
      end
