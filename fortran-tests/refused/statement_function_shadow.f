C     An argument of one statement function has the name of a variable
C     in another. gfortran takes the argument, the standard does not.
C@ refused: compilers differ
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      g(a) = a*t
      p(t) = g(t)
      t = x(1)
      f(1) = p(x(2))
      f(2) = x(3)
      end
