c     Derivatives of f with respect to x in prod.
c     Written by adfor. Do not edit; change the source and run it again.

c     g$a$prod does all that prod does. Its further arguments:
c       g$p$     in: the number of directions, 16 at most
c       g$x      in: row k is the derivative of x along direction k
c       ldg$x    in: the leading dimension, at least g$p$
c       a$x      in and out: the adjoint of x is added
c       g$a$x    in and out: row k is the derivative of that adjoint
c         along direction k
c       ldg$a$x  in: the leading dimension, at least g$p$
c       g$f      out: row k is the derivative of f along direction k
c       ldg$f    in: the leading dimension, at least g$p$
c       a$f      in: the weights of f; overwritten
c       g$a$f    in and out: row k is the derivative of that adjoint
c         along direction k
c       ldg$a$f  in: the leading dimension, at least g$p$

c     The product of n numbers.
      subroutine g$a$prod(g$p$, n, x, g$x, ldg$x, a$x, g$a$x, ldg$a$x,
     &    f, g$f, ldg$f, a$f, g$a$f, ldg$a$f)
      use adfor_tape_module, only: adfor_room, adfor_tape, adfor_tape_g,
     &    adfor_tape_rows, adfor_top
      integer g$pmax$
      parameter (g$pmax$ = 16)
      integer g$p$, n, ldg$x, ldg$a$x, ldg$f, ldg$a$f
      double precision f, a$f
      double precision x(n), g$x(ldg$x, n), a$x(n), g$a$x(ldg$a$x, n),
     &    g$f(ldg$f), g$a$f(ldg$a$f)
      integer g$i$, i, k$1
      double precision c$1, d$1, d$2, d$1_1, f$, g$c$1
      external adfor_tape_back, adfor_tape_begin, adfor_tape_end,
     &    adfor_tape_grow, adfor_tape_turn
      if (g$p$ .gt. g$pmax$) then
        write (*, *) 'g$a$prod: g$p$ is', g$p$,
     &      'but --pmax or --width is', g$pmax$
        stop 1
      end if
      if (ldg$x .lt. g$p$) then
        write (*, *) 'g$a$prod: ldg$x is', ldg$x,
     &      'but must be at least', g$p$
        stop 1
      end if
      if (ldg$a$x .lt. g$p$) then
        write (*, *) 'g$a$prod: ldg$a$x is', ldg$a$x,
     &      'but must be at least', g$p$
        stop 1
      end if
      if (ldg$f .lt. g$p$) then
        write (*, *) 'g$a$prod: ldg$f is', ldg$f,
     &      'but must be at least', g$p$
        stop 1
      end if
      if (ldg$a$f .lt. g$p$) then
        write (*, *) 'g$a$prod: ldg$a$f is', ldg$a$f,
     &      'but must be at least', g$p$
        stop 1
      end if
      call adfor_tape_begin(g$p$, .false.)
      f = 1
CGCC$ ivdep
CGCC$ vector
      do 1000 g$i$ = 1, g$p$
        g$f(g$i$) = 0d0
 1000 continue
      i = 1
      do 1010 k$1 = 1, n, 4096
        if (adfor_top + (min(k$1 + 4095, n) - k$1 + 1) .gt. adfor_room)
     &      call adfor_tape_grow(min(k$1 + 4095, n) - k$1 + 1)
        do 10 i = k$1, min(k$1 + 4095, n)
          c$1 = f
          d$1_1 = f
          f = f*x(i)
          adfor_tape(adfor_top+1) = c$1
CGCC$ ivdep
CGCC$ vector
          do 1020 g$i$ = 1, g$p$
            g$c$1 = g$f(g$i$)
            g$f(g$i$) = x(i)*g$f(g$i$) + d$1_1*g$x(g$i$, i)
            adfor_tape_g(g$i$+(adfor_top+1-1)*adfor_tape_rows) = g$c$1
 1020     continue
          adfor_top = adfor_top + 1
   10   continue
 1010 continue
c     The way back.
      call adfor_tape_turn()
      do 1030 k$1 = 1 + (n - 1)/4096*4096, 1, -4096
        if (adfor_top .eq. 0) call adfor_tape_back()
        do 1040 i = min(k$1 + 4095, n), k$1, -1
          adfor_top = adfor_top - 1
          c$1 = adfor_tape(adfor_top+1)
          f$ = c$1
          d$1 = f$
          a$x(i) = a$x(i) + d$1*a$f
          d$1_1 = a$f
          d$2 = a$f
          a$f = x(i)*a$f
CGCC$ ivdep
CGCC$ vector
          do 1050 g$i$ = 1, g$p$
            g$a$x(g$i$, i) = g$a$x(g$i$, i) + (d$1*g$a$f(g$i$)
     &          + d$1_1*adfor_tape_g(g$i$+(adfor_top+1-1)
     &          *adfor_tape_rows))
            g$a$f(g$i$) = d$2*g$x(g$i$, i) + x(i)*g$a$f(g$i$)
 1050     continue
 1040   continue
 1030 continue
      a$f = 0d0
      call adfor_tape_end()
      end

c     The product of n numbers.
      subroutine g$a$prod$a$2(n, x, a$x, f, a$f)
      use adfor_tape_module, only: adfor_room, adfor_tape, adfor_top
      integer n
      double precision f, a$f
      double precision x(n), a$x(n)
      integer i, k$1
      double precision c$1, d$1, f$
      external adfor_tape_back, adfor_tape_begin, adfor_tape_end,
     &    adfor_tape_grow, adfor_tape_turn
      call adfor_tape_begin(0, .false.)
      f = 1
      i = 1
      do 1000 k$1 = 1, n, 4096
        if (adfor_top + (min(k$1 + 4095, n) - k$1 + 1) .gt. adfor_room)
     &      call adfor_tape_grow(min(k$1 + 4095, n) - k$1 + 1)
        do 10 i = k$1, min(k$1 + 4095, n)
          c$1 = f
          f = f*x(i)
          adfor_tape(adfor_top+1) = c$1
          adfor_top = adfor_top + 1
   10   continue
 1000 continue
c     The way back.
      call adfor_tape_turn()
      do 1010 k$1 = 1 + (n - 1)/4096*4096, 1, -4096
        if (adfor_top .eq. 0) call adfor_tape_back()
        do 1020 i = min(k$1 + 4095, n), k$1, -1
          adfor_top = adfor_top - 1
          c$1 = adfor_tape(adfor_top+1)
          f$ = c$1
          d$1 = f$
          a$x(i) = a$x(i) + d$1*a$f
          a$f = x(i)*a$f
 1020   continue
 1010 continue
      a$f = 0d0
      call adfor_tape_end()
      end

      subroutine g$a$prod$a$3(n, x, a$x, a$f)
      use adfor_tape_module, only: adfor_tape, adfor_top
      integer n
      double precision x(*), a$x(*), a$f
      integer i, k$1
      double precision c$1, d$1, f$
      external adfor_tape_back
      do 10 k$1 = 1 + (n - 1)/4096*4096, 1, -4096
        if (adfor_top .eq. 0) call adfor_tape_back()
        do 20 i = min(k$1 + 4095, n), k$1, -1
          adfor_top = adfor_top - 1
          c$1 = adfor_tape(adfor_top+1)
          f$ = c$1
          d$1 = f$
          a$x(i) = a$x(i) + d$1*a$f
          a$f = x(i)*a$f
   20   continue
   10 continue
      a$f = 0d0
      end

      subroutine g$a$prod$a$3$forth(n, x, f)
      use adfor_tape_module, only: adfor_room, adfor_tape, adfor_top
      integer n
      double precision f
      double precision x(n)
      integer i, k$1
      double precision c$1
      external adfor_tape_grow
      f = 1
      i = 1
      do 1000 k$1 = 1, n, 4096
        if (adfor_top + (min(k$1 + 4095, n) - k$1 + 1) .gt. adfor_room)
     &      call adfor_tape_grow(min(k$1 + 4095, n) - k$1 + 1)
        do 10 i = k$1, min(k$1 + 4095, n)
          c$1 = f
          f = f*x(i)
          adfor_tape(adfor_top+1) = c$1
          adfor_top = adfor_top + 1
   10   continue
 1000 continue
      end

c     Returns in grad(j) the derivative by independent j.
      subroutine prod$grad(n, x, f, grad)
      integer n
      double precision f, grad(*)
      double precision x(n)
      integer j$, k$, n$x
      double precision a$f(:, :)
      external g$a$prod$a$2
      allocatable a$f
      n$x = max(0, n)
      allocate (a$f(1, 1))
      do 10 j$ = 1, n$x
        grad(j$) = 0d0
   10 continue
      a$f = 0d0
      do 20 j$ = 1, 1
        do 30 k$ = 1, 1
          a$f(k$, j$) = 1d0
   30   continue
   20 continue
      call g$a$prod$a$2(n, x, grad(1), f, a$f(1, 1))
      end

c     Returns in jac(i,j) the derivative of dependent i by independent
c       j.
      subroutine prod$jac(n, x, f, jac, ldjac)
      integer n, ldjac
      double precision f
      double precision x(n), jac(ldjac, *)
      integer i$, j$, k$, n$x
      double precision a$f(:, :), a$x(:, :)
      external adfor_tape_begin, adfor_tape_end, adfor_tape_rewind,
     &    adfor_tape_turn, g$a$prod$a$3, g$a$prod$a$3$forth
      allocatable a$f, a$x
      n$x = max(0, n)
      allocate (a$x(1, max(1, n$x)))
      allocate (a$f(1, 1))
      if (ldjac .lt. 1) then
        write (*, *) 'prod$jac: ldjac is', ldjac,
     &      'but must be at least', 1
        stop 1
      end if
      call adfor_tape_begin(0, .true.)
      call g$a$prod$a$3$forth(n, x, f)
      call adfor_tape_turn()
      do 10 i$ = 1, 1
        call adfor_tape_rewind()
        a$x = 0d0
        a$f = 0d0
        do 20 j$ = 1, 1
          do 30 k$ = 1, 1
            a$f(k$, j$) = merge(1d0, 0d0, j$ .eq. i$)
   30     continue
   20   continue
        call g$a$prod$a$3(n, x, a$x(1, 1), a$f(1, 1))
        do 40 j$ = 1, n$x
          do 50 k$ = 1, 1
            jac(i$, j$) = a$x(k$, j$)
   50     continue
   40   continue
   10 continue
      call adfor_tape_end()
      end

c     Returns the gradient in grad, and the Hessian times v in hv.
      subroutine prod$hvp(n, x, f, grad, nv, v, ldv, hv, ldhv)
      integer n, nv, ldv, ldhv
      double precision f, grad(*)
      double precision x(n), v(ldv, *), hv(ldhv, *)
      integer first$, j$, k$, n$x, nv$, p$
      double precision a$f(:, :), a$x(:, :), g$a$f(:, :), g$a$x(:, :),
     &    g$f(:, :), g$x(:, :)
      external g$a$prod
      allocatable a$f, a$x, g$a$f, g$a$x, g$f, g$x
      n$x = max(0, n)
      allocate (g$x(16, max(1, n$x)))
      allocate (a$x(1, max(1, n$x)))
      allocate (g$a$x(16, max(1, n$x)))
      allocate (g$f(16, 1))
      allocate (a$f(1, 1))
      allocate (g$a$f(16, 1))
      if (ldv .lt. n$x) then
        write (*, *) 'prod$hvp: ldv is', ldv, 'but must be at least',
     &      n$x
        stop 1
      end if
      if (ldhv .lt. n$x) then
        write (*, *) 'prod$hvp: ldhv is', ldhv, 'but must be at least',
     &      n$x
        stop 1
      end if
      nv$ = max(0, nv)
      do 10 first$ = 1, max(1, nv$), 16
        p$ = min(16, nv$ - first$ + 1)
        a$x = 0d0
        a$f = 0d0
        g$a$x = 0d0
        g$a$f = 0d0
        do 20 j$ = 1, 1
          do 30 k$ = 1, 1
            a$f(k$, j$) = 1d0
   30     continue
   20   continue
        do 40 j$ = 1, n$x
          do 50 k$ = 1, p$
            g$x(k$, j$) = v(j$, first$+k$-1)
   50     continue
   40   continue
        call g$a$prod(p$, n, x, g$x(1, 1), 16, a$x(1, 1), g$a$x(1, 1),
     &      16, f, g$f(1, 1), 16, a$f(1, 1), g$a$f(1, 1), 16)
        do 60 j$ = 1, n$x
          do 70 k$ = 1, p$
            hv(j$, first$+k$-1) = g$a$x(k$, j$)
   70     continue
   60   continue
   10 continue
      do 80 j$ = 1, n$x
        do 90 k$ = 1, 1
          grad(j$) = a$x(k$, j$)
   90   continue
   80 continue
      end
