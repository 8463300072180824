C     --passive freezes the result of a routine that has source.
C@ options: --passive scale
C@ var: double x(2) = 2 3
C@ var: double f
C@ jacobian: 24 0
C@ hessian: 12 0 0 0
      subroutine top(x, f)
      double precision x(2), f, scale
      external scale
      f = scale(x(1), x(2))*x(1)**2
      end
      double precision function scale(a, b)
      double precision a, b
      scale = a*b
      end
