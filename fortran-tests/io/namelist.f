C     A NAMELIST read may leave a member as it was, and then it stays
C     active.
      subroutine top(x, f)
      double precision x(3), f(2), gain, bias, v(2)
      character*40 text
      integer n
      namelist /knobs/ gain, bias, v, n
      gain = x(1)*x(2)
      bias = x(3)**2
      v(1) = gain*bias
      v(2) = gain/bias
      n = 1
      text = '&knobs gain = 1.5, v(2) = 0.5, n = 3 /'
      read (text, nml = knobs)
      f(1) = gain*bias**n
      f(2) = v(1)*v(2)
      end
