      subroutine addmul(n, a, v, y)
      implicit double precision (a-h, o-y)
      dimension v(n), y(n)
      if (n .le. 0) return
      if (a .eq. 0) return
      do 10 i = 1, n
        y(i) = y(i) + a*v(i)
   10 continue
      end
      subroutine submul(n, a, v, y)
      implicit double precision (a-h, o-y)
      dimension v(*), y(*)
      if (n .le. 0 .or. a .eq. 0d0) go to 20
      do i = n, 1, -1
        y(i) = y(i) - v(i)*a
      end do
   20 continue
      end
      subroutine column(n, a, v, y)
      implicit double precision (a-h, o-y)
      dimension v(n), y(n)
      do 20 j = 1, 2
        t = a/j
        if (t .ne. 0) then
          do 10 i = j, n
            y(i) = y(i) + t*v(i)/2
   10     continue
        end if
   20 continue
      end
      function ticked(y)
      implicit double precision (a-h, o-y)
      common /clock/ lv(1)
      ticked = y*lv(1)
      end
      subroutine tock(y, v)
      implicit double precision (a-h, o-y)
      common /clock/ lc
      y = 1 + 0.5d0*sin(y*v/lc)
      end
      subroutine march(y, v)
      implicit double precision (a-h, o-y)
      y = 1 + 0.5d0*sin(y*v)
      end
      subroutine wide(d, u, v, y)
      implicit double precision (a-h, o-y)
      dimension d(2)
      d(1) = u*v
      d(2) = u + v
      y = d(1)*d(2)
      end
      subroutine narrow(r, u, v, y)
      implicit double precision (a-h, o-y)
      real r(4)
      r(1) = u
      r(2) = v
      r(4) = r(1)*r(2)
      y = r(4)*r(1)
      end
      subroutine dturn(u, v, y)
      implicit double precision (a-h, o-y)
      common /area/ d(2)
      d(1) = u*v
      d(2) = u + v
      y = d(1)*d(2)
      end
      subroutine sturn(u, v, y)
      implicit double precision (a-h, o-y)
      real r
      common /area/ r(4)
      r(1) = u
      r(2) = v
      r(4) = r(1)*r(2)
      y = r(4)*r(1)
      end
      subroutine odds(v, u, y)
      implicit double precision (a-h, o-y)
      dimension v(4)
      interface
        subroutine pair(v, u, y)
        double precision, intent(in) :: v(2), u
        double precision, intent(out) :: y
        end subroutine
      end interface
      call pair(v(1:3:2), u, t)
      call pair(v(4:3:-1), u, y)
      y = y + t
      end
      subroutine pair(v, u, y)
      double precision, intent(in) :: v(2), u
      double precision, intent(out) :: y
      y = v(1)*v(2)*u
      end
