// Euclid's algorithm in three-address code.
//
//     whilec run examples/gcd.tac a=1071 b=462
//     whilec blocks examples/gcd.tac

again:  if b == 0 goto finish
        r = a % b
        a = b
        b = r
        goto again
finish: print a
