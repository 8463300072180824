C     Routines, entries, blocks and groups have the names of intrinsics
C     that derivative code needs, under their specific names too.
C     gfortran warns of some intrinsics that are renamed.
C@ skip: standard
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      double precision x(n), f(2), a(:), w(n), cos, dcos, dble, sign
      complex(kind=8) z
      allocatable a
      external max, max0, cos, dcos, lbound
      common /allocated/ dble, /ubound/ sign
      namelist /min/ int, merge, /real/ mod
      a = x*x
      int = 2
      call max(n, a, w)
      call max0(n, w, a)
      call lbound(a(2), dble)
      z = (0d0, 1d0)*x(1) + x(2)
      sign = abs(z*z) + int*sin(x(1))
      do i = 1, n, int
        if (w(i) .gt. 1) sign = sign*w(i)/i
      end do
      f(1) = sum(a)*cos(x(2)) + dble
      f(2) = sign*dcos(x(3))/8
      end
      subroutine max(n, u, v)
      double precision u(n), v(n), t(n)
      t = sqrt(u)
      v = t*u(1)
      return
      entry max0(n, u, v)
      v = abs(u)**1.5d0/n
      end
      double precision function cos(y)
      double precision y
      cos = sin(y)**2
      end
      double precision function dcos(y)
      double precision y
      dcos = sin(2*y)
      end
      subroutine lbound(y, s)
      double precision y, s, kind
      complex(kind=8) z
      z = y
      kind = abs(z + (0d0, 1d0))
      s = kind*y
      end
