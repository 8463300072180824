C     Loops with an interior: edges of several widths, tests written
C     both ways round, and rows that are all edge, short or empty. The
C     guarded reads would be out of bounds, or infinite, elsewhere.
C@ subroutine: top(n, x, f)
C@ var: integer n = 38
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(38), v(38)
      do 10 i = 1, n
         u(i) = x(1) + x(2)*i/n
         v(i) = x(3)
   10 continue
      s = 0
      do 30 j = 1, n - 30
         m = n
         if (j .lt. 6) m = j - 2
         do 20 i = 1, m
            if (i .le. 2) then
               ul = x(3)
            else if (m .eq. i) then
               ul = u(i-1)**2
            else
               ul = u(i-2)*u(i+1)/(i - 2)
            end if
            w = 1
            if (.not. (j .eq. 1 .or. i .gt. m - 3)) w = u(i+3)/(j - 1)
            if (n - 30 .gt. j .or. u(i) .gt. 1.4d0) w = w*u(j+1)
            s = s + exp(-ul)*w/n
   20    continue
         v(j) = v(j)*i/n
   30 continue
      f(1) = s*ul
      t = 0
      do 50 j = 0, 1
         do 40 i = 1, j*n
            k = i
            ur = u(1)
            if (i .ne. j*n) ur = u(k+1)
            if (1 .lt. i) ur = ur*v(k-1)
            t = t + sqrt(ur*v(k))/(n*u(k))
            k = 1
   40    continue
   50 continue
      f(2) = t + dble(i + k)/n
      end
