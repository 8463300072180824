C     A routine without source might use the active COMMON block.
C@ hidden: parts/idle.f
C@ warning: warning[no-source]
C@ variant: 0
      subroutine top(x, f)
      double precision x(3), f(2), t
      common /state/ t
      t = x(1)*x(2)
      call idle(3)
      f(1) = t*x(3)
      f(2) = t
      end
