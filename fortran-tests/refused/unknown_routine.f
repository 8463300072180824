C     A passive routine is misspelt.
C@ options: --passive loger
C@ refused: did you mean `logger`?
      subroutine top(x, f)
      double precision x(3), f(2)
      call logger(x)
      f(1) = x(1)
      end
