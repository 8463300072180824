      subroutine syntax(x)
      x = (1 + * 2
      end
      subroutine label
      go to 10
      end
      subroutine twice
      end
      subroutine twice
      end
      subroutine counts(x)
      call top(x)
      call absent(x)
      end
      subroutine cray(x)
      pointer (p, y)
      p = loc(x)
      end
      subroutine noend(x)
      x = 1
