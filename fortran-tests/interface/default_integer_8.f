C     With 8-byte integers, two views of a block agree, and a counter
C     on the tape may exceed four bytes.
C@ reading: --default-integer-8
C@ flags: -fdefault-integer-8
      subroutine top(x, f)
      double precision x(3), f(2), a
      logical big
      integer*4 short
      common /s/ n, big, a
      a = x(1)
      n = 2**40
      do k = n, n + 2
        short = k - n + 1
        big = x(short) .gt. 1
        if (big) call step(x(k-n+1))
        a = sin(a)*x(short)
      end do
      f(1) = a
      f(2) = a**(kind(n)/4)*x(2)
      end
      subroutine step(y)
      double precision y, a
      integer*8 n
      logical*8 big
      common /s/ n, big, a
      a = a*y + n/2**40
      end
