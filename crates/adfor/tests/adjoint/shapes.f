C     Loop number K takes about N steps.
      subroutine top(k, n, inc, x, f)
      implicit double precision (a-h, o-z)
      integer*2 short
      integer*8 long
      f = x
      if (k .eq. 1) then
         do i = 1, n
            f = sin(f) + x
         end do
      else if (k .eq. 2) then
         do i = 1, 2*n, 2
            f = sin(f) + x
         end do
      else if (k .eq. 3) then
         do i = inc*n, 1, -inc
            f = sin(f) + x
         end do
      else if (k .eq. 4) then
         do long = inc, inc*n, inc
            f = sin(f) + x
         end do
      else if (k .eq. 5) then
         do short = 1, n/100
            do i = 1, 100
               f = sin(f) + x
            end do
         end do
      else if (k .eq. 6) then
         i = 0
         do while (i .lt. n)
            f = sin(f) + x
            i = i + 1
         end do
      else if (k .eq. 7) then
         do i = 1, 2*n
            f = sin(f) + x
            if (i .eq. n) go to 10
         end do
      else
         do t = 0.5d0, n*0.5d0, 0.5d0
            f = sin(f) + x
         end do
      end if
   10 end
