C     Part of a real work array serves as integers.
C@ flags: -fallow-argument-mismatch
      subroutine top(x, f)
      double precision x(3), f(2), w(6)
      call permut(x, w(1), w(4), f)
      end
      subroutine permut(x, v, order, f)
      double precision x(3), v(3), f(2)
      integer order(3), i
      do 10 i = 1, 3
         order(i) = 1 + mod(i, 3)
         v(i) = x(i)**i
   10 continue
      f(1) = v(order(1))*v(order(2))
      f(2) = v(order(3))/v(order(1))
      end
