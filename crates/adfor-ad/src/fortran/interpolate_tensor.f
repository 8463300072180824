C     Interpolates the tensor from the series. An entry that involves s
C     independents needs only the directions within their span, with
C     weights that are the same for any s of them.
      subroutine interp(n, m, degree, series, t, ldt)
      integer n, m, degree, ldt, s, l, i, j, k, e, count, entries
      double precision series(m, degree, *), t(ldt, *)
      integer vars(degree), list(degree), span(degree)
      integer adfor_tensor_size, adfor_tensor_index
      logical more, adfor_tensor_next
      integer, allocatable :: order(:), pattern(:, :), along(:)
      real(8), allocatable :: w(:, :)
      do s = 1, min(n, degree)
         count = adfor_tensor_size(s - 1, degree)
         entries = adfor_tensor_size(s, degree - s)
         allocate (order(entries), pattern(degree, entries))
         allocate (along(count), w(count, entries))
         do i = 1, degree
            vars(i) = 1
            span(i) = 1
         end do
C        Each pattern names every one of the s, and l - s of them again.
         e = 0
         do l = s, degree
   10       e = e + 1
            order(e) = l
            do i = 1, s
               pattern(i, e) = i
            end do
            do i = 1, l - s
               pattern(s + i, e) = vars(i)
            end do
            call adfor_tensor_weights(s, l, pattern(1, e), degree,
     &         w(1, e))
            if (adfor_tensor_next(s, l - s, vars)) go to 10
         end do
C        The i-th independent of a span is span(i) + i - 1.
   20    do j = 1, count
            do i = 1, degree
               list(i) = span(vars(i)) + vars(i) - 1
            end do
            along(j) = adfor_tensor_index(n, degree, list)
     &         - adfor_tensor_size(n, degree - 1)
            more = adfor_tensor_next(s, degree, vars)
         end do
         do e = 1, entries
            l = order(e)
            do i = 1, l
               list(i) = span(pattern(i, e)) + pattern(i, e) - 1
            end do
            k = adfor_tensor_index(n, l, list)
            do i = 1, m
               t(k, i) = 0
               do j = 1, count
                  t(k, i) = t(k, i) + w(j, e)*series(i, l, along(j))
               end do
            end do
         end do
         if (adfor_tensor_next(n - s + 1, s, span)) go to 20
         deallocate (order, pattern, along, w)
      end do
      end
