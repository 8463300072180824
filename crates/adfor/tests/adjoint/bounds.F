C     Runs loop number K, whose counter is an INTEGER*KIND, from LO to HI.
      subroutine top(k, lo, hi, inc, x, f)
      implicit double precision (a-h, o-z)
      integer*KIND lo, hi, inc, i, big
      parameter (big = huge(big))
      dimension x(2)
      f = x(1)
      i = 0
      if (k .eq. 1) then
         do i = lo, hi, inc
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
      else if (k .eq. 2) then
C        This one records nothing.
         do i = lo, hi, inc
            f = f/2 + x(2)*mod(i, 7)
         end do
      else if (k .eq. 3) then
         call stepped(lo, hi, inc, x, f)
      else if (k .eq. 4) then
         call stopped(lo, hi, inc, x, f)
      else if (k .eq. 5) then
         do i = -big + 1, big/3, big/2 + 1
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
         do i = big, big - 3, -1
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
         do i = big - 90, big - 1
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
         do i = 2, min(lo, hi, 9)
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
         do i = 2, min(lo, hi, 9), 3
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
      else if (inc .eq. 1) then
         do i = lo, hi
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
         do i = lo, hi
            f = f/2 + x(2)*mod(i, 7)
         end do
      else if (inc .eq. -1) then
         do i = lo, hi, -1
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
         do i = lo, hi, -1
            f = f/2 + x(2)*mod(i, 7)
         end do
      else if (inc .eq. 3) then
         do i = lo, hi, 3
            f = sin(f)*x(1) + x(2)*mod(i, 7)
         end do
      end if
C     The counter's last value counts too.
      f = f*(f + mod(i, 5))
      end

      subroutine stepped(lo, hi, inc, x, f)
      implicit double precision (a-h, o-z)
      integer*KIND lo, hi, inc, i
      dimension x(2)
      do i = lo, hi, inc
         call step(int(mod(i, 7)), x, f)
      end do
      end

      subroutine stopped(lo, hi, inc, x, f)
      implicit double precision (a-h, o-z)
      integer*KIND lo, hi, inc, i
      dimension x(2)
      n = 0
      do i = lo, hi, inc
         call step(int(mod(i, 7)), x, f)
         n = n + 1
         if (n .eq. 50) return
      end do
      do i = -huge(i), huge(i) - 1
         call step(int(mod(i, 7)), x, f)
         if (i .eq. 3 - huge(i)) return
      end do
      end

      subroutine step(m, x, f)
      implicit double precision (a-h, o-z)
      dimension x(2)
      f = sin(f)*x(1) + x(2)*m
      end
