C     Lists p directions, from number first on. Direction number next has
C     as many steps along an axis as vars names that axis.
      subroutine seeds(first, next, p, room, n, degree, vars, seed)
      integer first, next, p, room, n, degree, vars(*), i, k
      double precision seed(room, *)
      logical more, adfor_tensor_next
      do k = next, first - 1
         more = adfor_tensor_next(n, degree, vars)
      end do
      next = first + p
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
