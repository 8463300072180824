C     A subroutine named SIZE, beside an array whose derivative needs
C     the intrinsic. gfortran warns of some intrinsics that are renamed.
C@ skip: standard
      subroutine top(x, f)
      double precision x(3), f(2), a(:)
      allocatable a
      allocate (a(3))
      a = x*x
      call size(n)
      f(1) = sum(a)*n
      f(2) = a(2)
      end
      subroutine size(n)
      n = 2
      end
