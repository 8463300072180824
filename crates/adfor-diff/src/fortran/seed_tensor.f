C     Lists the next p directions. Each has as many steps along an axis
C     as vars names that axis.
      subroutine seeds(p, room, n, degree, vars, seed)
      integer p, room, n, degree, vars(*), i, k
      double precision seed(room, *)
      logical more, adfor_tensor_next
      do k = 1, p
         do i = 1, max(n, 1)
            seed(k, i) = 0
         end do
         do i = 1, degree
            seed(k, vars(i)) = seed(k, vars(i)) + 1
         end do
         more = adfor_tensor_next(n, degree, vars)
      end do
      end
