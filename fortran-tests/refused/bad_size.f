C     A size in terms of a variable that has no value on entry.
C@ options: --size x(m)
C@ refused: error[bad-size]
      subroutine top(x, f)
      double precision x(*), f(2)
      m = 3
      f(1) = x(m)
      end
