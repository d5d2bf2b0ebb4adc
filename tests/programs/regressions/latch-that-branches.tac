// The outer loop ends like a `for`, but its latch can also go round the inner loop.
// flags: --passes dce,rotate
// inputs: n=3
unused = n * n
outer: i = next
inner: k = k + 1
print k
even = k % 2
if i < n goto step
halt
step: next = i + 1
if even goto outer
goto inner
