C     The bits of an active value go through an integer.
C@ refused: error[no-rule]
      subroutine top(x, f)
      double precision x(3), f(2)
      integer*8 bits
      bits = transfer(x(1), bits)
      f(1) = transfer(bits, f(1)) + x(2)
      end
