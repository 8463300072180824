C     A driver in ADIFOR's style.  It passes a derivative for the work
C     array, and seeds the load in the mirror of the COMMON block.
      program driver
      integer pmax
      parameter (pmax = 3)
      double precision h(2), w(2), sag, span, load
      double precision g_h(pmax, 2), g_w(pmax, 2), g_sag(pmax)
      double precision g_span(pmax), g_load(pmax)
      integer count, g_count(pmax)
      common /case/ span, load, count
      common /g_case/ g_span, g_load, g_count
      data h /1, 2/, g_h /1, 0, 0, 0, 1, 0/
      span = 2
      load = 5
      g_load(3) = 1
      call g_beam(pmax, 2, h, g_h, pmax, w, g_w, pmax, sag, g_sag, pmax)
      write (*, '(a, f7.2, a, 3f8.2)') 'sag', sag, ', gradient', g_sag
      call ehrpt
      end
