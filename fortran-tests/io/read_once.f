C     A table is read at the first call, another until its file ends, and
C     a random number is drawn. Code that runs again must see the same.
C@ adjoint: --snapshots top=2 --checkpoint force
C@ warning: any
      subroutine top(x, f)
      double precision x(3), f(2), u, table(3), rest(5), noise
      integer i, k, n, status
      logical first
      save first, table
      data first /.true./
      open (21, status = 'scratch', iostat = status)
      if (first) write (21, *) 3, 0.5, 0.25, 0.75
      write (21, '(f5.2)') 1.5, 0.5, 1.25, 2.5, 0.75, 1.75
      rewind 21
      if (first) then
         read (21, *) n, (table(i), i = 1, n)
         first = .false.
      end if
      u = x(1)
      do 10 k = 1, 4
         call force(u, x(2)*table(1 + mod(k, 3)))
   10 continue
      read (21, *, end = 20) (rest(i), i = 1, 5)
   20 call random_number(noise)
      if (noise .lt. 0) u = 0
      f(1) = u*rest(1) + status
      f(2) = x(3)*u*rest(2)
      close (21)
      end
      subroutine force(u, a)
      double precision u, a, push
      read (21, *) push
      u = sin(u*a + push)
      end
