C     An argument is passive on entry, and becomes active through
C     another name: a shifted argument, or COMMON.
C@ optimise: off
      subroutine top(x, f)
      double precision x(3), f(2), v(4), c
      common /cell/ c
      v(1) = 1
      call chain(x, v(1), v(2))
      f(1) = v(4)
      c = 2
      call twice(x(2), c, f(2))
      end
      subroutine chain(x, old, new)
      double precision x(3), old(3), new(3)
      integer i
      do 10 i = 1, 3
   10 new(i) = old(i)*x(i) + old(i)**2
      end
      subroutine twice(a, b, r)
      double precision a, b, r, c
      common /cell/ c
      c = b*a
      r = b*b
      end
