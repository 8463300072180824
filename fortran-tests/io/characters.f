C     Text steers the computation, and is overwritten on the way.
      subroutine top(x, f)
      double precision x(3), f(2), t
      character*6 code, name*3, ops(2)*1
      integer i
      data ops /'*', 's'/
      code = ops(1) // ops(2) // '+*'
      t = x(1)
      do 10 i = 1, index(code, ' ') - 1
         call apply(code(1:1), x(1 + mod(i, 3)), t)
         code = code(2:) // char(ichar('a') + i)
   10 continue
      f(1) = t
      f(2) = x(2)**2
      if (lge(name(t), 'low')) f(2) = f(2)*t
      end
      subroutine apply(op, a, t)
      character*(*) op
      double precision a, t
      if (op .eq. '*') t = t*a
      if (op .eq. '+') t = t + a
      if (op .eq. 's') t = sin(t)
      end
      character*3 function name(t)
      double precision t
      name = 'big'
      if (t .lt. 5) name = 'low'
      end
