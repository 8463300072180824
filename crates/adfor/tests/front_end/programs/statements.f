c     Every kind of declaration and statement, in a program that shows what it computes.
      program all
      implicit double precision (a-h, o-z)
      parameter (n = 3, m = 2*n)
      character*(*) title
      parameter (title = 'it''s')
      character line*40, names(2)*4, label*8
      real*8 w(0:m), v(n)
      complex*16 z
      double complex y
      complex c
      integer*2 short
      integer*8 long
      logical*1 flag
      real(kind=8) tiny8
      parameter (small = epsilon(w))
      dimension pair(2), grid(n, -1:1)
      double precision, allocatable :: heap(:, :)
      common /state/ count, k(n) // free
      save /state/
      equivalence (pair(2), second)
      namelist /group/ j, names
      external apply, twice
      intrinsic dsin
      data ((grid(i, j), i = 1, n), j = -1, 1) /4*1.5d0, 5*-2.d0/
      data names /'ab', 'cd'/, z /(1.d0, -2.d0)/, word /8Habcdefgh/
      poly(x, i) = x**i - (-x)
      cube(x) = poly(x, 3)*.5
      x = 2
      short = 2_2
      long = 5000000000_8
      flag = .true. .neqv. .not. x .gt. 1
      tiny8 = 1.e-3_8
      second = cube(x)
      y = dcmplx(x, 1d0)*dconjg(z)
      c = cmplx(y) + cmplx(1, 2)
      print *, short, long, flag, tiny8, pair(2), y, c, small, title
      print *, real(z), real(c, 8), dimag(z), x*amax0(1, 2), max1(1.,2.)
      print *, nint(x, 8), int(x, 2), aint(x, 4), sngl(x), float(n)
      print *, k, count, fact(4), label(3), first(x), other(x)
      w = 1
      w(1:m:2) = (/ (dble(i), i = 1, n) /)
      v = sum(grid, dim=2)
      allocate (heap(2, 0:n))
      heap = 3
      print *, w, v, size(heap)
      deallocate (heap)
      call apply(dsin, x)
      call apply(twice, x)
      do 10 i = 1, 2
      do 10 j = 3, 1, -1
      if (j .eq. 2) go to 10
      x = x + i*j
   10 continue
      do 15 i = 1, 2
   15 x = x/2
      do while (x .lt. 100)
        x = 2*x
        if (x .lt. 20) cycle
        if (x .gt. 50) exit
      end do
      select case (j)
      case (:0)
        x = x + 1
      case (1, 3:4)
        x = x + 2
      case default
        x = x + 3
      end select
      assign 20 to jump
      go to jump
   20 if (x - 1) 30, 30, 40
   30 stop 'low'
   40 go to (30, 50) short
   50 call choose(2, *30, *60)
      stop 3
   60 write (line, 70) x, word
   70 format (f10.3, 2h, , a8, """", 1p, 2(1x, e9.2))
      write (*, '(a)') line(2:)//names(2)(:1)
      write (*, nml=group)
      open (9, status='scratch', iostat=ios)
      write (fmt=*, unit=9) (v(i), i = 1, n)
      endfile 9
      rewind 9
      read (9, *, end=30, err=30) w(1)
      backspace (9)
      inquire (9, opened=flag)
      close (9)
      print *, w(1), flag
      end

      block data
      double precision count
      common /state/ count, k(3)
      data count, k /1d0, 1, 2, 3/
      end

      recursive function fact(n) result(product)
      double precision product
      product = 1
      if (n .gt. 1) product = n*fact(n - 1)
      end

      character*(*) function label(i)
      label = char(ichar('a') + i)
      end

      double precision function first(x)
      double precision x, other, total
      save
      data total /0d0/
      total = total + x
      first = total
      return
      entry other(x)
      other = total*x
      end

      subroutine apply(f, x)
      double precision f, x
      x = f(x)
      end

      double precision function twice(x)
      double precision x
      twice = 2*x
      end

      subroutine choose(i, *, *)
      return i
      end
