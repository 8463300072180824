C     Plans the series that give val(k) = a'Hb, where a and b are the
C     vectors row(k) and col(k): first the n unit vectors, then the
C     columns of v over 2**power. Series s runs along vector left(s)
C     over 2**shift(s), plus vector right(s), if any, times 2**shift(s).
C     Each round reads the last one's results in slope and curve.
      subroutine plan(round, total, bits, n, nv, v, ldv, power, left,
     &   right, shift, pair, slope, curve, diag, grad, count, row, col,
     &   val)
      integer round, total, bits, n, nv, ldv, power(n + nv), left(*)
      integer right(*), shift(*), pair(*), count, row(*), col(*)
      integer i, j, k, s, e
      double precision v(ldv,*), slope(*), curve(*), diag(n + nv)
      double precision grad(*), val(*), a, b, c, big, small, noise
      if (round .eq. 1) then
C        A series for each vector, scaled to a length near 1.
         do 30 j = 1, n + nv
            power(j) = 0
            if (j .gt. n) then
               big = 0
               do 10 i = 1, n
                  big = max(big, abs(v(i,j-n)))
   10          continue
               if (big .gt. 0 .and. big .le. huge(big)) then
                  a = 0
                  do 20 i = 1, n
                     a = a + (v(i,j-n)/big)**2
   20             continue
                  power(j) = exponent(big) + exponent(a)/2 - 1
               end if
            end if
            left(j) = j
            right(j) = 0
            shift(j) = 0
   30    continue
C        A series for the sum of each pair.
         total = n + nv
         do 40 k = 1, count
            if (row(k) .ne. col(k)) then
               total = total + 1
               left(total) = row(k)
               right(total) = col(k)
               shift(total) = 0
            end if
   40    continue
      else if (round .eq. 2) then
         do 50 j = 1, n + nv
            if (j .le. n) grad(j) = slope(j)
            diag(j) = curve(j)
   50    continue
         s = n + nv
         total = 0
         do 60 k = 1, count
            a = diag(row(k))
            b = diag(col(k))
            val(k) = a
            if (row(k) .eq. col(k)) go to 60
            s = s + 1
            val(k) = (curve(s) - a - b)/2
C           Where one diagonal dwarfs both the other and the result,
C           try again with scales that balance them.
            big = max(abs(a), abs(b))
            small = min(abs(a), abs(b))
            c = abs(val(k))
            if (c .lt. big/64 .and. small .lt. big/4096) then
               e = bits
               if (small .gt. 0) then
                  e = min(e, (exponent(big) - exponent(small))/4)
               end if
               if (c .gt. scale(big, 7 - bits)) then
                  e = min(e, (exponent(big) - exponent(c))/2)
               end if
               total = total + 1
               pair(total) = k
               left(total) = row(k)
               right(total) = col(k)
               shift(total) = merge(e, -e, abs(a) .gt. abs(b))
            end if
   60    continue
      else
C        A diagonal that is small by cancellation spoils the second try,
C        which therefore counts only within the first one's error bound.
         do 70 s = 1, total
            k = pair(s)
            a = diag(row(k))
            b = diag(col(k))
            noise = scale(max(abs(a), abs(b)), 7 - bits)
            e = 2*shift(s)
            c = (curve(s) - scale(a, -e) - scale(b, e))/2
            if (abs(c - val(k)) .le. noise) val(k) = c
   70    continue
         total = 0
         do 80 k = 1, count
            val(k) = scale(val(k), power(row(k)) + power(col(k)))
   80    continue
      end if
      end
