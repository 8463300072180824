C     Fills row k of seed with the direction of series first + k - 1.
      subroutine seeds(first, p, room, n, nv, v, ldv, power, left,
     &   right, shift, seed)
      integer first, p, room, n, nv, ldv, power(n + nv), left(*)
      integer right(*), shift(*), i, j, k, s, side, e
      double precision v(ldv,*), seed(room,n), one
      one = 1
      do 20 i = 1, n
         do 10 k = 1, p
            seed(k,i) = 0
   10    continue
   20 continue
      do 50 k = 1, p
         s = first + k - 1
         do 40 side = 1, 2
            j = merge(left(s), right(s), side .eq. 1)
            e = merge(-shift(s), shift(s), side .eq. 1)
            if (j .gt. n) then
               do 30 i = 1, n
                  seed(k,i) = seed(k,i) + scale(v(i,j-n), e - power(j))
   30          continue
            else if (j .gt. 0) then
               seed(k,j) = seed(k,j) + scale(one, e)
            end if
   40    continue
   50 continue
      end
