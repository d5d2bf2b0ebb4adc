// Both tests lead straight to `join`, but with different values of `x`.
// flags: --passes simplify,ifconvert
// inputs: n=9
again: x = 1
if i <= 2 goto join
x = 2
if i >= 6 goto join
x = 5 * i
join: print x
i = i + 1
if i < n goto again
