C     Elimination in place, with a pivot that depends on active values,
C     swaps, and an integer array that is overwritten.
C@ var: double f(3)
      subroutine top(x, f)
      double precision x(3), f(3), a(3,4), t
      integer row(3), i, j, k, p
      do 20 i = 1, 3
         row(i) = i
         do 10 j = 1, 3
   10    a(i,j) = x(i)**(4-j)
   20 a(i,4) = sin(x(i))
      do 50 k = 1, 3
         p = k
         do 30 i = k + 1, 3
   30    if (abs(a(row(i),k)) .gt. abs(a(row(p),k))) p = i
         i = row(p)
         row(p) = row(k)
         row(k) = i
         p = i
         do 50 i = 1, 3
            if (i .eq. p) go to 50
            t = a(i,k)/a(p,k)
            do 40 j = k, 4
   40       a(i,j) = a(i,j) - t*a(p,j)
   50 continue
      do 60 k = 1, 3
   60 f(k) = a(row(k),4)/a(row(k),k)
      end
