C     The hidden lengths of CHARACTER arguments reach the right place.
C@ subroutine: top('cube', x, 'no', f, twice)
C@ var: logical twice = 1
      subroutine top(law, x, flag, f, twice)
      character*(*) law, flag
      double precision x(3), f(2)
      logical twice
      f(1) = x(1)**len(law)
      if (law .eq. 'cube') f(1) = f(1) + x(2)**3
      f(2) = x(3)**len(flag)
      if (twice .and. flag(1:1) .eq. 'n') f(2) = 2*f(2)
      end
