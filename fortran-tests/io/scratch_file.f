C     Every statement that handles a file, on passive data that
C     overwrites active data. A driver could not repeat the reads.
      subroutine top(x, f)
      double precision x(3), f(2), c
      integer k
      logical there
      open (21, status = 'scratch', form = 'unformatted')
      do 10 k = 1, 3
   10 write (21) 0.5d0*k
      endfile 21
      rewind 21
      f(1) = 1
      k = 0
   20 read (21, end = 30) c
      k = k + 1
      c = c*x(k)
      f(1) = f(1)*sin(c)
      go to 20
   30 backspace 21
      backspace (unit = 21)
      read (21) c
      inquire (21, opened = there)
      close (21)
      if (there) f(2) = c*f(1)
      end
