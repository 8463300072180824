      subroutine bucket(a, level)
      double precision a, level
      level = int(2*a)
      end
      double precision function table(k)
      integer k
      table = 1.5d0*k
      end
