! y(i) = x(i) + y(i-1) / 2 turns ones into 2 - 2**(1 - i). A second call with the state goes on from there.
call succeeds(stripwise_make_filter(reshape([2, 0, 0, 2, -1, 0] * u, [6, 1]), filter))
associate (y => room(1:3, 10:1:-2, :, :))
  rhs = 1
  call succeeds(stripwise_filter_lines(filter, y, dim, rhs, context=context))
  call check(all(abs(y - 2 + 0.5_dp**(rows - 1)) < tolerance), 'a filter from rest')
  pair = 0
  do k = 0, 1
    y = 1
    call succeeds(stripwise_filter_lines(filter, y, dim, state=pair, context=context))
    call check(all(abs(y - 2 + 0.5_dp**(k * n + rows - 1)) < tolerance), 'a filter in place from its state')
  end do
end associate
