C     DO counters that have a second name: by EQUIVALENCE, and in COMMON for a short inner loop.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), k(2), a(40)
      equivalence (i, k(2))
      common /clock/ l
      f = 1
      do i = 1, 40
         a(i) = x(1)*k(2)/40 + x(2)
      end do
      do i = 1, 40
         f(1) = f(1) + sin(a(i)*k(2))/400
      end do
      do j = 1, 40
         do l = 1, 3
            f(2) = f(2) + weighted(a(j))/400
         end do
      end do
      f(1) = f(1)*l/k(2)
      end
      function weighted(y)
      implicit double precision (a-h, o-z)
      common /clock/ k(1)
      weighted = y*y*k(1)
      end
