C     Adds the weighted results of p series, from number first on, to
C     the sums that have a share in them. A negated sum loses its share.
C     Sums 1 to n have a slope too.
      subroutine share(first, p, room, n, start, term, sum, w, g, h,
     &   slope, curve)
      integer first, p, room, n, start(*), term(*), sum(*), i, k, s, e
      double precision w(*), g(room,*), h(room,*), slope(*), curve(*)
      do 20 k = 1, p
         do 10 e = start(first+k-1), start(first+k) - 1
            i = term(e)
            s = abs(sum(e))
            if (s .le. n) slope(s) = slope(s) + w(i)*g(k,i)
            if (sum(e) .gt. 0) then
               curve(s) = curve(s) + w(i)*h(k,i)
            else
               curve(s) = curve(s) - w(i)*h(k,i)
            end if
   10    continue
   20 continue
      end
