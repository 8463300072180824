C     An array that is declared in full is one element where it goes
C     unused, so no section of it may be read.
C@ optimise: off
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), z(20,20)
      do 10 j = 1, 20
      do 10 i = 1, 20
   10 z(i,j) = sin(x(1)*i/8 + x(2)*j/8)
      call total(20, .true., z, x(3), f(1))
      call total(20, .false., z(20,20), x(3), f(2))
      z(1,1) = 0
      end

      subroutine total(n, wanted, z, t, s)
      implicit double precision (a-h, o-z)
      logical wanted
      dimension z(n,n)
      s = t
      do 10 k = 1, n
      do 10 j = 1, n
      do 10 i = 1, n
   10 if (wanted) s = s + t*z(i,j)*z(j,k)/512
      end
