c     Log-likelihood of a sequence under a hidden Markov model of n
c     states, by the scaled forward recursion.  x holds the transition
c     weights, and then the mean of each state's Gaussian.
      subroutine hmm(n, x, f)
      implicit double precision (a-h, o-z)
      parameter (maxn = 50, nobs = 500)
      dimension x(n,n+1), p(maxn), q(maxn)
      do 10 i = 1, n
         p(i) = 1d0/n
   10 continue
      f = 0
      do 50 it = 1, nobs
         obs = mod(37*it, 101)/100d0
         total = 0
         do 30 j = 1, n
            s = 0
            do 20 i = 1, n
               s = s + p(i)*x(i,j)
   20       continue
            q(j) = s*exp(-8*(obs - x(j,n+1))**2)
            total = total + q(j)
   30    continue
         do 40 j = 1, n
            p(j) = q(j)/total
   40    continue
         f = f + log(total)
   50 continue
      end
