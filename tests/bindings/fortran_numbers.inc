! The calls for any element type, on the variables of the subroutine that includes this.
terms = spread([2, -1], 1, 3)
c = u
call succeeds(stripwise_last_values(terms(:, 1), terms(:, 2), 0 * u, u, x(:2), exponents(1)))
call near(abs(x(2) * 2**int(exponents(1)) - 4 * u) + 0.0_dp)
call succeeds(stripwise_all_values(terms(:, 1), terms(:, 2), 0 * u, u, x, c=c))
call near(abs(x(5) - 10 * u) + 0.0_dp)
call succeeds(stripwise_recurrence_ends(9, terms(:1, :), [0 * u, u], x(:2), exponents(1), backward=.true.))
call near(abs(x(2) * 2**int(exponents(1)) - 10 * u) + 0.0_dp)
call succeeds(stripwise_recurrence_values(terms(:, :1), [u], x(:4), c, backward=.true.))
call near(abs(x(1) - 15 * u) + 0.0_dp)
call succeeds(stripwise_recurrence_values(terms, [0 * u, u], x, exponents=exponents))
call near(abs(x(5) * 2**int(exponents(5)) - 4 * u) + 0.0_dp)
call succeeds(stripwise_recurrence_batch(reshape(terms, [3, 2, 1]), reshape([u, u], [1, 2]), block(:4, :2)))
call near(abs(block(4, 1) - 8 * u) + abs(block(4, 2) + u) + 0.0_dp)
call succeeds(stripwise_recurrence_batch(reshape(terms(1, :), [1, 1, 2]), reshape([0, 1, 1, 1] * u, [2, 2]), &
  block(:2, :), interleaved=.true.))
call near(abs(block(1, 4) - 3 * u) + abs(block(2, 4) - u) + 0.0_dp)
call succeeds(stripwise_recurrence_batch_ends(2000, reshape([2.5, -1.0] * u / u, [1, 1, 2]), &
  reshape([u, u, 0 * u, u], [2, 2]), block(:2, :2), exponents(:2)))
call near(abs(block(2, 1) * 2.0**int(exponents(1) - 1999) / u - 4 / 3.0_dp) / 100)
call succeeds(stripwise_recurrence_batch_ends(3, reshape(transpose(terms), [2, 3, 1]), reshape([u, u], [2, 1]), &
  block(:2, :1), exponents(:2), backward=.true., interleaved=.true.))
call near(abs(block(1, 1) - 8 * u) + abs(block(2, 1) + u) + count(exponents(:2) /= 0) + 0.0_dp)
call fails(stripwise_recurrence_batch_ends(-1, reshape([u], [1, 1, 1]), reshape([u], [1, 1]), block(:1, :1), &
  exponents(:1), context=context), 'steps is negative')
call fails(stripwise_recurrence_ends(-1, terms(:1, :), [u, u], x(:2), exponents(1), context=context), 'hold -1')
call fails(stripwise_recurrence_values(terms, [u, u], x(:4), context=context), 'a column of terms has 3 entries')

! At order 9, each value is the sum of the nine before it.
call succeeds(stripwise_recurrence_values(spread([u / u], 2, 9), spread(u, 1, 9), long, backward=.true.))
call near(maxval(abs(long(:3) / u - [33, 17, 9])) + 0.0_dp)

! A family in which each of a, slope and b is a constant in turn.
call succeeds(stripwise_family_values([u], [1, 2] * u, [3, 4] * u, [0, 1, 2] * u, u, 0 * u, block(:3, :)))
call near(maxval(abs(block(:3, 4) - (u + [0, 2, 4] * u**2) * 3 * u**2)) + 0.0_dp)
call succeeds(stripwise_family_values([1, 2] * u, [u], [3, 4] * u, [0, 1, 2] * u, u, 0 * u, block(:3, :), c(:2), .true.))
call near(maxval(abs(block(:3, 1) - (u + [0, 1, 2] * u**2) * (4 * u**2 + u) - u)) + 0.0_dp)
call succeeds(stripwise_family_ends(2, [1, 2] * u, [3, 4] * u, [u], [0, 1, 2] * u, u, 0 * u, block(:3, :2), exponents(:3)))
call near(maxval(abs(block(:3, 1) * 2.0**exponents(:3) - u**2)) + 0.0_dp)
call near(maxval(abs(block(:3, 2) * 2.0**exponents(:3) - (2 * u + [0, 4, 8] * u**2) * u**2)) + 0.0_dp)
call fails(stripwise_family_values(c, [u], [u], [u], u, u, block(:1, :), context=context), 'a has 3 entries; expected 2')
call fails(stripwise_family_values([u], c, [u], [u], u, u, block(:1, :), context=context), 'slope has 3 entries')
call fails(stripwise_family_values([u], [u], c, [u], u, u, block(:1, :), context=context), 'b has 3 entries')
call fails(stripwise_family_values([u], [u], [u], [u], u, u, block(:1, :), c, context=context), 'c has 3 entries')
call fails(stripwise_family_values([u], [u], [u], c, u, u, block, context=context), 'a column of x has 4 entries')
call fails(stripwise_family_values([u], [u], [u], c, u, u, block(:3, :1), context=context), 'a row of x has 1 entries')
call fails(stripwise_family_ends(-1, c, c, c, c, u, u, block(:3, :2), exponents(:3), context=context), 'steps is negative')
call fails(stripwise_family_ends(3, c, c, c, c, u, u, block(:2, :3), exponents(:3), context=context), 'column of last')
call fails(stripwise_family_ends(3, c, c, c, c, u, u, block(:3, :2), exponents, context=context), 'exponents has 5')

! The solution is (1, 2, 3).
call succeeds(stripwise_solve([u, u], 4 * c, [2, 2] * u, [11, 15, 13] * u, x(:3), corners=[u, -u]))
call near(maxval(abs(x(:3) - [1, 2, 3])) + 0.0_dp)
call succeeds(stripwise_factor([u, u], 4 * c, [2, 2] * u, factors))
call succeeds(stripwise_solve_factored(factors, reshape([6, 13, 16] * u, [3, 1]), block(:3, :1), transposed=.true.))
call near(maxval(abs(block(:3, 1) - [1, 2, 3])) + 0.0_dp)
call stripwise_free_factorization(factors)
call fails(stripwise_solve_factored(factors, terms, block(:3, :2), context), 'factors is NULL')
call succeeds(stripwise_solve_batch(reshape([u, u], [1, 2]), reshape(4 * c, [1, 3]), reshape([2, 2] * u, [1, 2]), &
  spread([8, 15, 14] * u, 1, 2), block(:2, :3), interleaved=.true.))
call near(maxval(abs(block(2, :3) - [1, 2, 3])) + 0.0_dp)
call fails(stripwise_solve_batch(reshape([u, u], [1, 2]), reshape([1, 1, 2, 2] * u, [2, 2]), reshape([u, u], [1, 2]), &
  reshape([3, 3, 3, 3] * u, [2, 2]), block(:2, :2), outcomes, context=context), '1 of 2 systems failed')
if (any(outcomes /= [stripwise_singular, stripwise_solved])) error stop 'wrong outcomes'
call near(maxval(abs(block(:2, 2) - 1)) + 0.0_dp)
