! With a = 1 the values are running sums. With a = 2, b = -1 and a constant c they lie on a parabola.
associate (x => room(3:1:-1, 1:10:2, :, :), unit => u / u)
  x = rows * u
  call succeeds(stripwise_scan_lines(unit, v, x, dim, context=context))
  call check(all(abs(x - v - rows * (rows + 1) / 2 * u) < tolerance), 'sums in place')
  call succeeds(stripwise_scan_lines(2 * unit, [0 * u, u], x, dim, b=spread(-unit, 1, n), c=u, backward=.true.))
  call check(all(abs(x - (n - rows + 2) * (n - rows + 3) / 2 * u) < tolerance), 'a parabola backward')

  single = v
  call succeeds(stripwise_scan_ends(unit, rhs, single, dim, context=context))
  call check(all(abs(sum(single, dim) - v - sum(rhs, dim)) < tolerance), 'totals in place')
  call succeeds(stripwise_scan_ends(spread(2 * unit, 1, n), u, pair, dim, b=-unit, starts=[0 * u, u], context=context))
  call check(all(abs(sum(pair, dim) - (n + 1)**2 * u) < tolerance), 'the last two values of a parabola')
end associate
