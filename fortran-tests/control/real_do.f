C     A real DO variable with an active start and step, read after the
C     loop. The step's variable changes inside.
      subroutine top(x, f)
      double precision x(3), f(2), t, h
      h = x(2)/4
      f(1) = 0
      do 10 t = x(1), x(3), h
         f(1) = f(1) + h*sin(t)
         h = 0.5d0*h
   10 continue
      f(2) = t*t
      end
