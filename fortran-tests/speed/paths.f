C     Large IFs join a run, with a direction loop for each path. Some
C     paths drop a value that is NaN, or overwrite what a condition read.
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n), f(2)
      f(1) = 0
      f(2) = x(1)
      do 10 i = 1, n
         r = sqrt(x(i) - 1)
         t = x(i)*f(2)
         if (x(i) .lt. 1) then
            t = sin(t)*x(1)*x(2)
         else if (t .gt. 1.2d0) then
            t = r*x(i-1)/(t + x(3))
            f(2) = f(2)*t
         else
            f(2) = t*r + x(i-1)*x(3)
         end if
         f(1) = f(1) + t*f(2)
   10 continue
      end
