c     What old compilers allowed, and gfortran still does.
      program main
      implicit real*8 (a-h, o-z)
      parameter nvax = 3
      parameter (word = 8habcdefgh, pi = 4*atan(1d0))
      parameter (levels = log(9.)/log(2.))
      integer form(3)
      real*8 h1
      logical flag
      dimension if(2), do(2), end(2), format(2), tree(levels)
      character text*9, part*4
      equivalence (tree(levels), top)
      external hello, twice
      common /a/ one, /b/ two // three /a/ four
      data form /4h(1x,, 4hi3) , 1h / tree /levels*2.5d0/
      data part(1:2), part(3:4) /'ab', 2hcd/, mask /z'ff'/
      if(1) = 1
      do(1) = 2
      end(1) = 3
   10 format(1) = 4
      do 20 k = 1.5
      if (if(1) .eq. 1) then = 5
      print *, if(1), do(1), end(1), format(1), do20k, then, nvax, top
      write (6, form) mask
      write (6, 30) 4h!;'), word, part
   30 format (1x5hhello, a4, 1h!, a8, 1h), a, 'it''s', "a""b", i2i3, $)
      write (6, *), 2**-1*4., 2.**-1*4, 6./-2*3, 2- -3, -2**2
      print *, 1.e0.eq.1, 1.eq.1, 1..eq.1., 1 0 0, 'a\b'
      flag = 1
      i = .true.
      h1 = 1d0/3
      print *, flag, i, tree(2.7), amax1(h1, 0d0), pi
      text = 'abcdefghi'; print *, text(2:3), 'abc'(2:2)
      if (.false.) read ('(a)'), text
    0 print *, 'no label', umask(18) .ge. 0
      print *, 1,
      include 'continued.inc'
     &  3
      call relay(hello, twice)
      call sized(tree, tree)
      call text4(3habc)
      end

      subroutine hello
      print *, 'hello'
      end

      function twice(x)
      real*8 twice, x
      twice = 2*x
      end

c     Procedures are passed before anything shows what they are.
      subroutine relay(sub, fun)
      real*8 fun
      call ignore(sub, fun)
      call sub
      print *, fun(2d0)
      end

      subroutine ignore(sub, fun)
      real*8 fun
      external sub, fun
      end

c     One bound comes from DATA, and the other means `*`.
      subroutine sized(a, b)
      real*8 a(m), b(late)
      data m /2/
      print *, a
      late = 1
      print *, b(late)
      end

      subroutine text4(k)
      print '(a3)', k
      end

      block data
      parameter (n = 2)
      real functional(n)
      common /c/ functional
      data functional /n*1./
      end
