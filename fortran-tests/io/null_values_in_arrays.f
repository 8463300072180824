C     Null values, repeat counts and a slash, in arrays, implied loops and a NAMELIST, with jumps out of the READ. One
C     value that is read equals the one that it replaces.
C@ warning: any
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), a(3), b(3)
      character*40 text
      namelist /group/ b, w
      a = x*x/2
      b = x
      u = x(1)*x(2)
      v = 2.5d0 + (x(1) - 0.7d0)
      w = x(3)
      text = '2.5 1*, 0.5 / 7 7'
      read (text, *, err=10, end=10) v, a(2), a(1), u
      text = '3, 2*, 0.25'
      read (text, *, iostat=k) n, (b(i), i = 1, n)
      text = '&group b(1) = 0.75 /'
      read (text, nml=group)
      text = ' '
      read (text, *, end=10) w, a(2:3)
      w = 0
   10 f(1) = u*v*a(1) + a(2)*b(2)
      f(2) = w*b(1) + b(3)*a(3)
      end
