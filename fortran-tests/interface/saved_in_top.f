C     Saved passive state makes the second call differ from the first.
      subroutine top(x, f)
      double precision x(3), f(2), weight(3), draw
      integer i
      logical first
      save weight
      data first /.true./
      if (first) then
         do 10 i = 1, 3
   10    weight(i) = draw()
         first = .false.
      end if
      weight(2) = weight(2) + 1
      f(1) = weight(1)*x(1)*x(2)**weight(2)
      f(2) = weight(3)*x(3)*draw()
      end
      double precision function draw()
      integer seed
      save
      data seed /17/
      seed = mod(75*seed + 74, 257)
      draw = seed/256d0
      end
