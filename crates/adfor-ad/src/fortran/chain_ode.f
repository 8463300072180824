C     The Jacobians of the solution's coefficients, from the series a of
C     the Jacobian of f along the solution: the variational equation.
      subroutine chain(n, degree, a, jac, ldjac)
      integer n, degree, ldjac, i, j, k, l, q
      double precision a(n, n, 0:*), jac(ldjac, n, 0:degree), b
      do j = 1, n
         do k = 0, degree
            do i = 1, n
               jac(i, j, k) = 0
            end do
            if (k .eq. 0) jac(j, j, 0) = 1
            do l = 0, k - 1
               do q = 1, n
                  b = jac(q, j, l)/k
                  do i = 1, n
                     jac(i, j, k) = jac(i, j, k) + a(i, q, k-1-l)*b
                  end do
               end do
            end do
         end do
      end do
      end
