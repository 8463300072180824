C     The adjoint of INNER runs in the reverse sweep, and through ASIDE within a strip of the forward sweep.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(2), f(2)
      s = x(1)
      do k = 1, 2
         do i = 1, 9000
            s = s + sin(s*x(2))/9000
            if (mod(i, 4000) .eq. 1) call aside
         end do
         call inner(s, t)
         s = s*t
         f(k) = s
      end do
      end

      subroutine inner(x, f)
      implicit double precision (a-h, o-z)
      f = x
      do i = 1, 20000
         f = f + cos(f)/20000
      end do
      end
