C     Two large factors of an operand that MIN discards. Their product
C     is infinite, and must not meet an adjoint that is zero.
      subroutine top(x, f)
      double precision x(3), f(2), a, u, g
      a = x(1)
      g = x(3)
      do i = 1, 3
        a = 0.375d0*(a*(g - 1)**3) + 1.25d0
        u = 1d200*(1d200*x(2))
        g = min(a, u)
        f(1) = f(1)/2 + g*x(2)
      end do
      f(2) = a
      end
