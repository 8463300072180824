C     An active value leaves through a WRITE and comes back as a
C     constant.
C@ warning: (text,
      subroutine top(x, f)
      double precision x(3), f(2), t
      character*8 text
      t = x(1)*x(3)
      write (text, '(f8.1)') t
      f(1) = t*t
      read (text, '(f8.1)') t
      f(2) = t*x(2)**2
      end
