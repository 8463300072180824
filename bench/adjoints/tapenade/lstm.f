c     Tapenade's adjoint has the caller hold the adjoint of the state.
      subroutine a$lstm(nl, nc, nb, w, gw, w2, gw2, st, seq, loss, al)
      implicit double precision (a-h, o-z)
      double precision loss
      dimension w(*), gw(*), w2(*), gw2(*), st(*), seq(*), gs(2*nb*nl)
      gs = 0
      call lstm_b(nl, nc, nb, w, gw, w2, gw2, st, gs, seq, loss, al)
      end
