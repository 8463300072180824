! The faces are taken in chunks. One reverse sweep over a face gives its gradient, and three give its Jacobian.
#ifdef FORWARD
subroutine derivative(p, n, x, g_x, ldx, f, g_f, ldf)
  implicit none
  integer, parameter :: chunk = 64
  integer :: p, n, ldx, ldf, first, m, i, k, d
  double precision :: x(3, n + 1), f(3, n), g_x(ldx, 3, n + 1), g_f(ldf, 3, n), jac(chunk, 6, 3)
#elif defined GRADIENT
subroutine derivative(n, x, a_x, f, a_f)
  implicit none
  integer, parameter :: chunk = 64
  integer :: n, first, m, i, k
  double precision :: x(3, n + 1), f(3, n), a_x(3, n + 1), a_f(3, n), jac(chunk, 6, 1)
#endif
  double precision, parameter :: gm1 = 0.4d0, fix = 1d-2, act = 2d0
  double precision :: rl, rr, ul, ur, pl, pr, el, er, rt, ra, ua, ea, a2, aa, dp, du, s1, s2, s3, q1, q2, q3
  double precision :: w1, w2, w3, tt, ex, over_l, over_r, over_t, over_a2, over_tt, b(3)
  double precision :: bw1, bw2, bw3, bua, baa, bea, ba2, bra, brt, bdp, bdu, btt, bel, ber, bul, bur, bpl, bpr, t1, t2, t3

  do first = 0, n - 1, chunk
    m = min(chunk, n - first)
    !GCC$ ivdep
    !GCC$ vector
    do i = 1, m
      rl = x(1, first + i); rr = x(1, first + i + 1)
      over_l = 1/rl; over_r = 1/rr
      ul = x(2, first + i)*over_l; ur = x(2, first + i + 1)*over_r
      pl = gm1*(x(3, first + i) - 0.5d0*rl*ul*ul); pr = gm1*(x(3, first + i + 1) - 0.5d0*rr*ur*ur)
      el = (x(3, first + i) + pl)*over_l; er = (x(3, first + i + 1) + pr)*over_r
      rt = sqrt(rr*over_l); ra = rt*rl; over_t = 1/(1 + rt)
      ua = (ul + rt*ur)*over_t; ea = (el + rt*er)*over_t
      a2 = gm1*(ea - 0.5d0*ua*ua); aa = sqrt(a2); over_a2 = 1/a2
      dp = pr - pl; du = ur - ul
      s1 = sqrt((ua - aa)**2 + fix); s2 = sqrt(ua*ua + fix); s3 = sqrt((ua + aa)**2 + fix)
      q1 = 0.5d0*(dp - ra*aa*du)*over_a2; q2 = rr - rl - dp*over_a2; q3 = 0.5d0*(dp + ra*aa*du)*over_a2
      w1 = s1*q1; w2 = s2*q2; w3 = s3*q3
      tt = 0.5d0*(pl*over_l + pr*over_r); over_tt = 1/tt; ex = exp(-act*over_tt)
      f(1, first + i) = 0.5d0*(rl*ul + rr*ur - w1 - w2 - w3)
      f(2, first + i) = 0.5d0*(rl*ul*ul + pl + rr*ur*ur + pr - w1*(ua - aa) - w2*ua - w3*(ua + aa))
      f(3, first + i) = 0.5d0*(rl*ul*el + rr*ur*er - w1*(ea - ua*aa) - 0.5d0*w2*ua*ua - w3*(ea + ua*aa)) + ra*ex
      !GCC$ unroll 3
      do k = 1, size(jac, 3)
#ifdef FORWARD
        b(1) = merge(0.5d0, 0d0, k == 1); b(2) = merge(0.5d0, 0d0, k == 2); b(3) = merge(0.5d0, 0d0, k == 3)
#else
        b(1) = 0.5d0*a_f(1, first + i); b(2) = 0.5d0*a_f(2, first + i); b(3) = 0.5d0*a_f(3, first + i)
#endif
        bw1 = -b(1) - b(2)*(ua - aa) - b(3)*(ea - ua*aa)
        bw2 = -b(1) - b(2)*ua - 0.5d0*b(3)*ua*ua
        bw3 = -b(1) - b(2)*(ua + aa) - b(3)*(ea + ua*aa)
        t1 = bw1*(q1*(ua - aa)/s1); t3 = bw3*(q3*(ua + aa)/s3)
        t2 = 0.5d0*(bw3*s3 - bw1*s1)*over_a2
        baa = (b(2) + b(3)*ua)*(w1 - w3) - t1 + t3 + t2*ra*du
        ba2 = (0.5d0*baa*aa - bw1*w1 - bw3*w3 + bw2*s2*dp*over_a2)*over_a2
        bua = -b(2)*(w1 + w2 + w3) + b(3)*(aa*(w1 - w3) - w2*ua) + t1 + t3 + bw2*(q2*ua/s2) - gm1*ua*ba2
        bea = gm1*ba2 - b(3)*(w1 + w3)
        bdp = (0.5d0*(bw1*s1 + bw3*s3) - bw2*s2)*over_a2
        bdu = t2*ra*aa
        bra = t2*aa*du + 2*b(3)*ex
        btt = b(3)*ra*ex*act*over_tt**2
        brt = 0.5d0*rt*(bra*rl + (bua*(ur - ua) + bea*(er - ea))*over_t)
        bel = b(3)*rl*ul + bea*over_t; ber = b(3)*rr*ur + bea*over_t*rt
        bpl = b(2) - bdp + (btt + bel)*over_l; bpr = b(2) + bdp + (btt + ber)*over_r
        bul = rl*(b(1) + 2*b(2)*ul + b(3)*el - gm1*ul*bpl) - bdu + bua*over_t
        bur = rr*(b(1) + 2*b(2)*ur + b(3)*er - gm1*ur*bpr) + bdu + bua*over_t*rt
        jac(i, 1, k) = ul*(b(1) + b(2)*ul + b(3)*el - 0.5d0*gm1*ul*bpl) - bw2*s2 + bra*rt &
                       - (brt + bel*el + bul*ul + btt*pl*over_l)*over_l
        jac(i, 2, k) = bul*over_l
        jac(i, 3, k) = gm1*bpl + bel*over_l
        jac(i, 4, k) = ur*(b(1) + b(2)*ur + b(3)*er - 0.5d0*gm1*ur*bpr) + bw2*s2 &
                       + (brt - ber*er - bur*ur - btt*pr*over_r)*over_r
        jac(i, 5, k) = bur*over_r
        jac(i, 6, k) = gm1*bpr + ber*over_r
      end do
    end do
    do i = 1, m
#ifdef FORWARD
      !GCC$ ivdep
      !GCC$ vector
      do d = 1, p
        do k = 1, 3
          g_f(d, k, first + i) = sum(jac(i, 1:3, k)*g_x(d, :, first + i)) + sum(jac(i, 4:6, k)*g_x(d, :, first + i + 1))
        end do
      end do
#else
      a_x(:, first + i) = a_x(:, first + i) + jac(i, 1:3, 1)
      a_x(:, first + i + 1) = a_x(:, first + i + 1) + jac(i, 4:6, 1)
#endif
    end do
  end do
end subroutine
