c     Functions with side effects in every position, and statement functions.
      program main
      implicit double precision (a-h, o-z)
      dimension a(6), b(3, 3)
      character*5 name, pad, c*3, line*60
      character*2 head
      logical more, odd
      complex*16 z, rotate
      real single
      common /calls/ ncalls
      half(i) = i/2
      ifloor(x) = x
      square(x) = x*x
      both(x, y) = square(x - y)/y + square(tick(x))
      minus(i, j) = i - j
      shadow(x) = x + w
      item(i) = a(i+1)
      noargs() = next(1)
      pad(c) = c//'!'
      head(c) = pad(c(2:))
      odd(i) = mod(i, 2) .eq. 1
      rotate(z) = z*(0d0, 1d0)
      single(x) = x/3
      decay(t) = exp(-t)
      ratio(p, q) = p/q + sqrt(q - 1)
      ncalls = 0
      if (ncalls .gt. 0) print *, ratio(1d0, 0d0)
      print *, decay(800d0), ratio(1d0, 2d0)
      x = 1.5d0
      w = 10
      do 10 i = 1, 6
   10 a(i) = tick(dble(i))
      print *, half(5), ifloor(2.7d0)*1.5d0, square(x + 1), 2**half(5)
      print *, -square(-x), 10 - minus(3, 1), minus(5, minus(3, 1))
      y = both(x, 2*x)
      print *, y, shadow(2d0), item(minus(4, 2)), x, 3*single(1d0)
      y = square(tick(x))
      i = noargs()
      print *, y, i, ncalls, pad('abcdef'), pad('a'), head('xyz')
      print *, rotate(rotate((1d0, 2d0))), odd(3) .and. .not. odd(4)
      call double((x))
      call double(square(x))
      call double(x*1)
      print *, x
      x = tick(x)
      x = tick(tick(x) + 1)
      ncalls = 0
      a(next(1)) = x
      print *, a, ncalls
      ncalls = 0
      do while (next(0) .lt. 6)
        if (odd(ncalls)) cycle
        print *, 'even', ncalls
      end do
      do 20 while (more(9))
        if (ncalls .eq. 8) go to 20
        print *, 'more', ncalls
   20 continue
      do 30 k = 1, 4
        ncalls = 0
        if (k .eq. 1) then
          print *, 'first'
        else if (next(k) .eq. 3) then
          print *, 'second'
        else if (k .eq. 3) then
          print *, 'third'
        else if (tick(x) .lt. 0) then
          print *, 'never'
        else
          print *, 'last'
        end if
        if (k .gt. 2) y = tick(y)
   30 print *, ncalls
      ncalls = 0
      do 40 i = next(0), 4
        j = next(1) + 1
   40 continue
      print *, i, j, ncalls
      ncalls = 0
   50 if (tick(1d0) - 4) 50, 60, 60
   60 go to (70, 80), next(-3)
   70 print *, 'not reached'
   80 select case (next(0))
      case (1)
        print *, 'not reached'
      case (2:)
        print *, ncalls
      end select
      write (*, *) (tick(a(i)), i = 1, 5, 2), i
      write (*, *) ((next(i*j), j = 3, 1, -1), a(i), i = 2, 3)
      write (*, *) (next(i), i = 3, 2), name(2)
      write (line, '(3f8.2)') (square(a(i)), i = 1, 3)
      read (line, *) y, (b(minus(3, i), 1), i = 1, 2)
      print *, y, b(1, 1), b(2, 1)
      end

      double precision function tick(x)
      double precision x
      common /calls/ ncalls
      ncalls = ncalls + 1
      tick = x + ncalls
      end

      function next(k)
      common /calls/ ncalls
      ncalls = ncalls + 1
      next = ncalls + k
      end

      logical function more(limit)
      more = next(0) .le. limit
      end

      character*5 function name(i)
      name = char(ichar('a') + i)//'zz'
      end

      subroutine double(x)
      double precision x
      x = 2*x
      end
