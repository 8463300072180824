      subroutine solve(n, a, ipiv, b, x)
      double precision a(n, n), b(n), x(n)
      integer ipiv(n)
      call dcopy(n, b, 1, x, 1)
      call dgesv(n, 1, a, n, ipiv, x, n, info)
      end
