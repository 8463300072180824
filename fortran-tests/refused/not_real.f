C     The independent is an integer by its first letter.
C@ indep: mass
C@ refused: error[not-real]
      subroutine top(mass, f)
      f = 9.81*mass
      end
