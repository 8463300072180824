C     A driver would read the file once for each sweep.
C@ options: --driver jacobian --pmax 2
C@ refused: error[unrepeatable]
      subroutine top(x, f)
      double precision x(3), f(2), gain
      read (10, *) gain
      f(1) = gain*x(1)
      end
