C     A divisor from DATA is 0, or is set to 0 later, or keeps a value that is not 0.
      subroutine top(x, f)
      double precision x(3), f(2), zero, later, ten
      data zero, later, ten /0d0, 2d0, 10d0/
      call clear(later)
      f(1) = exp(-x(1)/zero) + exp(-x(3)/ten)
      f(2) = exp(-x(2)/later) + exp(-x(3)/ten)
      end

      subroutine clear(t)
      double precision t
      t = 0
      end
