C     Loops longer than a chunk of the tape, up, down and by threes.
C@ precision: random
      subroutine top(x, f)
      double precision x(3), f(2), s
      integer i, j, n
      n = 9001
      s = x(1)
      do 10 i = -3, n
   10 s = s + 1d-4*sin(s*x(2))
      f(1) = s
      do 30 j = 1, 2
         do 20 i = n/j, 1, -1
            if (mod(i, 3) .eq. 0) s = s - 1d-4*s*s
   20    continue
   30 continue
      do 40 i = 1, n, 3
   40 s = s*(1 + 1d-4*cos(s + x(3)))
      f(2) = s*i/n
      end
