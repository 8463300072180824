      double precision function wave(u)
      double precision u
      wave = sin(u)
      end

      subroutine wave$d(order, x, d)
      integer order
      double precision x, d(0:order)
      do k = 0, order
         d(k) = sin(x + k*acos(0d0))
      end do
      end

      subroutine stairs$d(order, x, d)
      integer order
      double precision x, d(0:order)
      do k = 0, order
         d(k) = exp(x/2)/2**k
      end do
      end

C     The same, for --separator _.
      subroutine wave_d(order, x, d)
      integer order
      double precision x, d(0:order)
      call wave$d(order, x, d)
      end

      subroutine stairs_d(order, x, d)
      integer order
      double precision x, d(0:order)
      call stairs$d(order, x, d)
      end
