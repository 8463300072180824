C     Functions whose derivatives the user writes: one without source,
C     and one whose source would give a wrong derivative.
C@ hidden: parts/functions.f
C@ flags: -fdollar-ok
C@ options: --elementary wave,stairs
      subroutine top(x, f)
      double precision x(3), f(2), wave, stairs, twice, u
      twice(u) = wave(2*u)
      f(1) = wave(x(1)*x(2))*stairs(x(3)) + wave(0.5d0)
      f(2) = x(1)
      do i = 1, 2
         f(2) = twice(stairs(f(2))/4) - stairs(x(2))*wave(x(2))
      end do
      end

      double precision function stairs(u)
      double precision u
      character*60 text
      write (text, '(e60.40)') u
      read (text, *) stairs
      stairs = exp(stairs/2)
      end
