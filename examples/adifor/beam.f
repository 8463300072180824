C     The sag of a beam made of n segments of height h, under a load.
      subroutine beam(n, h, w, sag)
      integer n, i, count
      double precision h(n), w(*), sag, span, load
      common /case/ span, load, count
      call stiff(n, h, w)
      sag = 0
      do 10 i = 1, n
        sag = sag + load*span**3/w(i)
   10 continue
      count = count + 1
      end
