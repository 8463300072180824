C     Checkpoints within checkpoints, on a column of a matrix, on two
C     parts of one array, with saved state, text and an alternate return.
C@ adjoint: --checkpoint outer,inner,mix,gain
C@ warning: any
      subroutine top(x, f)
      double precision x(3), f(2), a(3, 4), gain
      character*4 how
      integer i, j
      do 10 j = 1, 4
         do 10 i = 1, 3
   10 a(i, j) = x(i)/j
      how = 'init'
      do 20 j = 1, 4
         call outer(3, a(1, j), how, j + 1, *20)
         a(1, j) = a(1, j)*gain(a(2, j))
   20 how = 'next'
      call mix(a(1, 1), a(2, 3))
      f(1) = a(1, 1)*a(3, 2)
      f(2) = a(3, 3) + a(1, 4)
      end
      subroutine outer(n, v, how, k, *)
      integer n, k
      double precision v(n)
      character*(*) how
      call inner(n, v, how .eq. 'init')
      v(2) = v(2)*v(3)/k
      call inner(n, v, .false.)
      if (k .eq. 3) return 1
      print *, 'outer', k
      end
      subroutine inner(n, v, first)
      integer n
      double precision v(n), memory
      logical first
      save memory
      if (first) memory = 1
      memory = sin(memory + v(1))
      v(3) = v(3)*memory
      end
      subroutine mix(p, q)
      double precision p(*), q(*)
      p(1) = p(1)*q(1)
      q(2) = sin(q(2) + p(1))
      end
      double precision function gain(s)
      double precision s
      gain = 1 + s*s
      end
