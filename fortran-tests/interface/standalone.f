C     An ENTRY that the top does not reach sets saved state, so the
C     output must take the original's place. The caller of that ENTRY
C     is code that adfor does not see.
C@ options: --standalone
C@ hidden: parts/configure.f
      subroutine top(x, f)
      double precision x(3), f(2)
      call config
      call model(x(1)*x(2), f(1))
      call model(x(3), f(2))
      end
      subroutine model(a, r)
      double precision a, r, value, gain
      save gain
      data gain /1d0/
      r = sin(gain*a)
      return
      entry adjust(value)
      gain = gain + value
      end
