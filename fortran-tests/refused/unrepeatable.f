C     A driver would draw another number in each sweep.
C@ options: --driver jacobian --pmax 2
C@ refused: error[unrepeatable]
      subroutine top(x, f)
      double precision x(3), f(2), gain
      gain = rand()
      f(1) = gain*x(1)
      end
