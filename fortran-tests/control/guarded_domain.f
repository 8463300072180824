C     A guard keeps each operation inside its domain. Its partials must
C     not be used on the other path, where they are NaN or infinite.
C@ var: double x(3) = 0 -1.3 2.1
      subroutine top(x, f)
      double precision x(3), f(2), t, u
      integer i
      f(1) = 0
      f(2) = 0
      do 10 i = 1, 3
         t = x(i)*x(3)
         u = t
         if (t .gt. 0.5d0) u = log(t)*sqrt(t)
         if (abs(t) .gt. 0.5d0) then
            f(2) = f(2) + u/t
         else
            f(2) = f(2) + u*x(2)
         end if
         f(1) = f(1) + u*u
   10 continue
      end
