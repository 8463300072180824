      subroutine idle(n)
      end
      subroutine peek(w)
      double precision w(*)
      end
