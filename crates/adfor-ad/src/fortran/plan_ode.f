C     Takes in the series f of the last round, if there was one, and
C     plans the next: total directions, of degree d. Coefficients 0 to
C     known of the solution are known, and the others are 0.
C
C     Below degree 2*known, f is linear in the coefficients from known
C     on. So a direction that adds step to one of degree known shows
C     what the later ones will add, with no truncation error, and n such
C     directions double what is known. They cost as much as cost sweeps.
      subroutine plan(round, degree, n, cost, total, d, known, step, f,
     &   c, ldc)
      integer round, degree, n, cost, total, d, known, ldc, i, j, k, l
      double precision step, f(n, 0:degree, *), c(ldc, 0:degree), y
      if (round .eq. 1) then
         known = 0
         do k = 1, degree
            do i = 1, n
               c(i, k) = 0
            end do
         end do
      else if (total .gt. 0) then
         do k = known, d
            do i = 1, n
               c(i, k + 1) = f(i, k, 1)
            end do
            do l = known + 1, k
               do j = 1, n
                  y = c(j, l)/step
                  do i = 1, n
                     c(i, k + 1) = c(i, k + 1) + y*
     &                  (f(i, known+k-l, j + 1) - f(i, known+k-l, 1))
                  end do
               end do
            end do
            do i = 1, n
               c(i, k + 1) = c(i, k + 1)/(k + 1)
            end do
         end do
         known = d + 1
      end if
      total = 1
      d = known
      step = 0
      if (round .gt. 1 .and. known .ge. degree) then
         total = 0
      else if (min(known, degree - known) .gt. cost) then
         total = n + 1
         d = min(2*known, degree) - 1
C        A large step keeps the digits of the differences.
         do k = 0, known
            do i = 1, n
               step = max(step, 1024*abs(c(i, k)))
            end do
         end do
         if (step .eq. 0) step = 1
      end if
      end
