C     An array is passed on through a scalar dummy of a checkpointed routine.
C@ adjoint: --checkpoint s
C@ flags: -std=legacy
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      dimension w(3)
      w=x*x
      call s(w,f)
      w=0
      end
      subroutine s(a,f)
      implicit double precision (a-h,o-z)
      dimension f(2)
      call low(3,a,f)
      end
      subroutine low(n,a,f)
      implicit double precision (a-h,o-z)
      dimension a(n),f(2)
      f(1)=a(1)*a(2)
      f(2)=a(3)*a(2)
      end
