C     Elimination and back substitution that skip zeros by a jump, by CYCLE, by an arithmetic IF and by a block.
C@ skip: nested
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), a(3,3), b(3)
      z = x(1) - 0.7d0
      do j = 1, 3
         do i = 1, 3
            a(i,j) = z*x(j)/i
         end do
         a(j,j) = 1 + x(j)
      end do
      a(1,3) = x(2)
      b(1) = x(3)
      b(2) = z
      b(3) = z*x(2)
      do 30 k = 1, 2
         do 20 i = k + 1, 3
            t = a(i,k)
            if (t .eq. 0) go to 20
            t = t/a(k,k)
            a(i,k) = t
            do 10 j = k + 1, 3
   10       a(i,j) = a(i,j) - t*a(k,j)
   20    continue
   30 continue
      do k = 1, 2
         do i = k + 1, 3
            if (abs(a(i,k)) .le. 0) cycle
            if (b(k)) 40, 50, 40
   40       b(i) = b(i) - a(i,k)*b(k)
   50    end do
      end do
      do k = 3, 1, -1
         if (b(k) .ne. 0) then
            b(k) = b(k)/a(k,k)
            b(1:k-1) = b(1:k-1) - b(k)*a(1:k-1,k)
         end if
      end do
      f(1) = b(1) + b(2)
      f(2) = b(3)*b(1) + b(2)**2
      end
