C     The marked tests have different derivative code on their two sides.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      logical flag
      f = x(2:3)
      if (x(1) .eq. 0) f(1) = 0 ! here
      if (x(1) .ne. 0) f(1) = f(1) + x(1)*x(2)
      if (x(2) .lt. 0) then
         f(2) = -f(2)
      else if (x(2) .eq. x(3)) then ! here
         f(2) = 1
      end if
      flag = x(3) .ne. 1 ! here
      if (flag) f(2) = f(2)*x(3)
      if (x(1)) 10, 20, 30 ! here
   10 f(1) = f(1)*2
   20 f(1) = f(1)*3
   30 if (x(1)) 40, 40, 50
   40 f(1) = f(1)*4
   50 c = 1
      if (abs(x(2)) .gt. 0) c = 2 ! here
      if (c .eq. 2) f(2) = f(2)*c
      if (x(3) .eq. 5) print *, 'five'
      t = x(1)
      do while (t .ne. 0) ! here
         t = t*t
         f(1) = f(1) + t
      end do
      call choose(x(1), *60)
      f(1) = f(1)**2
   60 end
      subroutine choose(y, *)
      double precision y
      if (y .eq. 1) return 1 ! here
      end
