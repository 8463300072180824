      subroutine other(w, room, f)
      double precision w(2), room(2), f(2), first, s
      s = w(1)
      call square(1, s, room)
      f(1) = s*first(1.5d0)
      f(2) = w(1)*w(2)
      end
