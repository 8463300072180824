C     A DO counter in COMMON, which a checkpointed routine reads.
C@ adjoint: --checkpoint s
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      common /clock/ istep
      t=x(1)
      do istep=1,5
      call s(t,x(2))
      enddo
      f(1)=t
      f(2)=x(3)
      end
      subroutine s(t,y)
      implicit double precision (a-h,o-z)
      common /clock/ istep
      t=t+y*sin(t)/istep
      end
