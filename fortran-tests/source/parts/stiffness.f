      block data steel
      include 'springs.inc'
      data stiff /2.5d0, 4d0/
      end
