      integer nspr
      parameter (nspr = 2)
      double precision stiff, pull
      common /spring/ stiff(nspr), pull(nspr)
