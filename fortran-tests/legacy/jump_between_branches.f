C     Jumps from one branch of an IF into another, forth and back, and an assigned GO TO that may seem to make one.
C@ skip: standard
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), w(3)
      f(1) = x(1)
      f(2) = x(2)
      do 30 i = 1, 3
         w(i) = x(i)*f(2)
         if (i .eq. 1) then
            f(1) = f(1)*x(2)
            go to 20
   10       w(i) = sin(w(i)*f(1)/8)
            f(1) = f(1)*w(i)
         else
            w(i) = w(i)*x(3)
   20       f(2) = cos(f(2)*f(1)/8) + w(i)/8
            if (i .ne. 2) go to 10
         end if
         f(1) = f(1) + w(i)*f(2)/4
   30 continue
      call linked(x(1), f(1))
      call linked(-x(2), f(2))
      end

      subroutine linked(a, y)
      implicit double precision (a-h, o-z)
      if (a .gt. 0) then
         assign 10 to link
         y = y*a
         go to link, (10)
   10    y = sin(y)
      else
         assign 20 to link
         y = y/a
         go to link, (20)
   20    y = y*y
      end if
      end
