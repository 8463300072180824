C     A work array is widened from REAL to DOUBLE PRECISION in place, in a long loop, and then cleared as REAL.
C@ precision: single
C@ optimise: off
C@ flags: -std=legacy
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), w(40)
      call fill(w, x)
      call widen(w, w)
      f(1) = sum(w*w)/40
      call clear(w, 40*kind(w)/kind(1.0))
      w(2) = w(2) + x(1)*x(2)
      f(2) = (w(1) + w(2))*x(3)
      end
      subroutine fill(r, x)
      real r(40)
      double precision x(3)
      do i = 1, 40
         r(i) = sin(x(1)*i/32)*x(2)
      end do
      end
      subroutine widen(r, d)
      real r(40)
      double precision d(40)
      do i = 40, 1, -1
         d(i) = r(i)*1.5d0
      end do
      end
      subroutine clear(r, n)
      real r(*)
      do i = 1, n
         r(i) = 0
      end do
      end
